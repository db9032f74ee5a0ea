"""From the files that people save to checked outcomes and predictions.

    source, encoding -> delimited, workbook, parquet -> table    cells, as the file has them
    names, grid_columns -> layout                                which column is what
    numbers, labels, events -> records -> subjects               values, one record a subject
    joining -> dataset                                           several files, in one order

Messages name the command line's flags, because `survconcord score` is the only caller.
"""
