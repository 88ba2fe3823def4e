/* The second moments of a stationary ARMA process φ(B)y = θ(B)e, with Var e = 1. */
#include "family.h"

static Index autocovariance_workspace(Index p, Index q) { return 5 * (p + q + 1); }

/* γ₀..γ_{count-1} of the autoregression φ(B)x = e, for count > p. NaN if it is not stationary. */
static void ar_autocovariances(const Lanes *ar, Index p, Lanes *gamma, Index count,
                               Workspace workspace) {
    Lanes *partials = take(&workspace, p), *predictor = take(&workspace, p), variance = ONE;
    /* Durbin and Levinson's recursion, backwards, leaves each order's last coefficient. */
    copy(partials, ar, p);
    for (Index order = p - 1; order >= 0; order--) {
        Lanes partial = partials[order], kept = 1.0 - partial * partial;
        Lanes growth = 1.0 / nan_unless((Bits)(kept > 0.0), kept);
        variance *= growth;
        for (Index i = 0, j = order - 1; i <= j; i++, j--) {
            Lanes near = partials[i], far = partials[j];
            partials[i] = (near + partial * far) * growth;
            partials[j] = (far + partial * near) * growth;
        }
    }
    gamma[0] = variance;
    for (Index lag = 1; lag <= p; lag++) {
        step_up(predictor, lag - 1, partials[lag - 1]);
        Lanes sum = ZERO;
        for (Index j = lag; j > 0; j--) sum += predictor[j - 1] * gamma[lag - j];
        gamma[lag] = sum;
    }
    Index used, *lags = used_lags(ar, p, 1, workspace, &used);
    for (Index lag = p + 1; lag < count; lag++) {
        Lanes sum = ZERO;
        for (Index i = used - 1; i >= 0; i--) sum += ar[lags[i] - 1] * gamma[lag - lags[i]];
        gamma[lag] = sum;
    }
}

/* column[h] = γ_h - φ₁γ_{h-1} - ... - φ_hγ₀ for h = 0..max(p, q): the covariance of the first value
 * of y with the later values of φ(B)y, when y is taken as zero before its start. */
static void first_column(Arma arma, Lanes *column, Workspace workspace) {
    Index q = arma.q, count = larger(arma.p, q) + 1;
    Lanes *pure = take(&workspace, count + q);
    ar_autocovariances(arma.ar, arma.p, pure, count + q, workspace);
    clear(column, count);
    for (Index lag = 0; lag <= q; lag++) {
        Lanes overlap = lag == 0 ? ONE : arma.ma[lag - 1]; /* Σ θ_j θ_{j+lag} */
        for (Index j = 0; j + lag < q; j++) overlap += arma.ma[j] * arma.ma[j + lag];
        if (!any_lane((Bits)(overlap != 0.0))) continue;
        if (lag == 0) overlap *= 0.5; /* the loop counts both sides */
        for (Index h = 0; h < count; h++)
            column[h] += overlap * (pure[h > lag ? h - lag : lag - h] + pure[h + lag]);
    }
    multiply(column, count, -1, arma.ar, arma.p, workspace);
}
