/* Tells Python where a vector's numbers are, so that NumPy can read them in place.
 *
 * reticulate before 1.38 cannot pass arrays to NumPy 2, and one copy of a large matrix takes
 * longer than scoring it. */
#include <inttypes.h>
#include <stdio.h>

#include <R_ext/Rdynload.h>
#include <Rinternals.h>

/* The address is returned as text because R has no 64-bit integer. */
static SEXP address_of(SEXP x) {
  char digits[32];
  snprintf(digits, sizeof digits, "%" PRIuPTR, (uintptr_t)REAL_RO(x));
  return Rf_mkString(digits);
}

void R_init_survconcord(DllInfo *dll) {
  static const R_CallMethodDef routines[] = {{"address_of", (DL_FUNC)&address_of, 1},
                                             {NULL, NULL, 0}};
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
}
