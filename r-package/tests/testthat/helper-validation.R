# A column of a validation's table, named by measure.
numbers_of <- function(v, model = v$table$model[1], group = "all", at = max(v$table$at),
                       column = "estimate") {
  rows <- v$table[v$table$model == model & v$table$group == group & v$table$at == at, ]
  stats::setNames(rows[[column]], rows$measure)
}

expect_same_table <- function(actual, expected, tolerance = 1e-9) {
  testthat::expect_gt(nrow(expected$table), 2)
  testthat::expect_equal(actual$table, expected$table, tolerance = tolerance)
}
