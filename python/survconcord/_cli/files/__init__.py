"""From the files that people save to checked outcomes and predictions.

    source, encoding -> delimited, workbook (rows), columnar -> table    cells, as in the file
    names, outcome_columns, grid_columns -> layout, transposed           which column is what
    numbers, labels, events -> records -> subjects                       one record a subject
    joining -> dataset                                                   several files, in one order

Messages name the command line's flags, because `survconcord score` is the only caller.
"""
