"""Which items of TRIPOD+AI (Collins et al. 2024, BMJ 385:e078378) a report helps to answer."""

from __future__ import annotations

from ..contents import Contents

INTRODUCTION = (
    "This report gives what these items of the TRIPOD+AI checklist (Collins et al. 2024) ask about "
    "performance. The other items, and the reasons for your choices, are for you to add."
)


def items_answered(result: Contents) -> dict[str, str]:
    """By the item's number, and only for what was done."""
    study, items = result._design, {}
    missing = ["how many subjects were dropped"] * bool(study.n_dropped)
    missing += ["how the imputed data sets were pooled"] * (study.n_imputations > 1)
    if missing:
        items["11"] = f"Missing data: the methods say {', and '.join(missing)}."
    if study.n_folds or study.n_resamples:
        how = "cross-validation" if study.n_folds else "bootstrap"
        items["12c"] = f"Internal validation: the methods describe the {how}."
    if len(result.pooled):
        items["12d"] = "Heterogeneity across clusters: the methods say how centres were pooled."
    compared = ", and say how models were compared" * bool(len(result.differences))
    items["12e"] = f"Measures and plots: the methods and the captions name them{compared}."
    items["20a"] = "Participants: Table 1 has their outcomes by each horizon, and their follow-up."
    each = ", also within each group" * bool(study.by or study.centres)
    items["21"] = f"Size of the evaluation: Table 1 counts the subjects and the events{each}."
    subgroups = f", for everyone and by {study.by}" if study.by else ""
    items["23a"] = f"Performance: the tables give estimates with confidence intervals{subgroups}."
    if len(result.pooled):
        items["23b"] = (
            "Heterogeneity in performance: the tables and forest plots show each centre, and how "
            "much the centres differ."
        )
    return items
