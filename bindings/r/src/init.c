/* Registers the functions of rust/src/lib.rs with R. */

#include <stdint.h>

#include <R_ext/Rdynload.h>
#include <Rinternals.h>

SEXP savvy_perform__ffi(SEXP request, SEXP keywords, SEXP source, SEXP show, SEXP threads);
SEXP savvy_save__ffi(SEXP folder, SEXP files, SEXP decisions, SEXP scores, SEXP format, SEXP input, SEXP show);
SEXP savvy_read_policy__ffi(SEXP path, SEXP show);

/* R's errors jump, which they must not do over Rust's frames. So savvy sets the lowest bit of its result instead,
   and that is then a message or a jump to resume. */
static SEXP checked(SEXP result) {
    SEXP untagged = (SEXP)((uintptr_t)result & ~(uintptr_t)1);
    if (untagged != result && TYPEOF(untagged) == CHARSXP) {
        Rf_errorcall(R_NilValue, "%s", CHAR(untagged));
    } else if (untagged != result) {
        R_ContinueUnwind(untagged);
    }
    return result;
}

static SEXP perform(SEXP request, SEXP keywords, SEXP source, SEXP show, SEXP threads) {
    return checked(savvy_perform__ffi(request, keywords, source, show, threads));
}

static SEXP save(SEXP folder, SEXP files, SEXP decisions, SEXP scores, SEXP format, SEXP input, SEXP show) {
    return checked(savvy_save__ffi(folder, files, decisions, scores, format, input, show));
}

static SEXP read_policy(SEXP path, SEXP show) {
    return checked(savvy_read_policy__ffi(path, show));
}

static const R_CallMethodDef functions[] = {
    {"perform", (DL_FUNC)&perform, 5},
    {"save", (DL_FUNC)&save, 7},
    {"read_policy", (DL_FUNC)&read_policy, 2},
    {NULL, NULL, 0},
};

void R_init_benefair(DllInfo *library) {
    R_registerRoutines(library, NULL, functions, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}
