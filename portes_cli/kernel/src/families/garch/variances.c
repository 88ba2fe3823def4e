/* The conditional variances, from the errors. The first max(arch, garch) of them take the mean
 * square of all the errors for what came before, as in R's fGarch. */
#include "../../family.h"

/* σ²_t = ω + Σ (α_i + γ_i [ε_{t-i} < 0]) ε²_{t-i} + Σ β_j σ²_{t-j}
 *
 * Parameters: ω, the α, for GJR the α + γ, the β. Each then has a bound of its own. */
static inline __attribute__((always_inline)) void
gjr_recursion(bool symmetric, Index arch, Index garch, const Lanes *restrict weights,
              const Lanes *restrict errors, Index n, Lanes mean_square, Lanes *restrict variances) {
    const Lanes *rise = weights + 1, *fall = symmetric ? rise : rise + arch, *beta = fall + arch;
    Lanes omega = weights[0], persistence = ZERO;
    for (Index i = 0; i < arch; i++) persistence += (rise[i] + fall[i]) / 2;
    for (Index j = 0; j < garch; j++) persistence += beta[j];
    Lanes last = omega + persistence * mean_square;
    for (Index t = 0; t < larger(arch, garch); t++) variances[t] = last;
    for (Index t = larger(arch, garch); t < n; t++) {
        Lanes variance = omega;
        for (Index i = 0; i < arch; i++) {
            Lanes error = errors[t - 1 - i];
            Lanes weight = symmetric ? rise[i] : choose((Bits)(error < 0.0), fall[i], rise[i]);
            variance += weight * (error * error);
        }
        for (Index j = garch - 1; j > 0; j--) variance += beta[j] * variances[t - 1 - j];
        if (garch > 0) variance += beta[0] * last;
        variances[t] = last = variance;
    }
}

static void gjr_variances(Garch g, const Lanes *weights, const Lanes *errors, Index n,
                          Lanes mean_square, Lanes *variances) {
    bool symmetric = g.kind == SYMMETRIC;
    /* The compiler unrolls the usual orders. */
    if (g.arch != 1 || g.garch != 1)
        gjr_recursion(symmetric, g.arch, g.garch, weights, errors, n, mean_square, variances);
    else if (symmetric) gjr_recursion(true, 1, 1, weights, errors, n, mean_square, variances);
    else gjr_recursion(false, 1, 1, weights, errors, n, mean_square, variances);
}

#define LOG_OF_2 0.6931471805599453
/* Beyond this power of 2, a σ² would leave the range of a double. */
#define LARGEST_POWER 500.0

/* 2^x = whole · fraction. Base 2 and two parts make this twice as quick to finish as lanes_exp. */
typedef struct {
    Lanes whole, fraction;
} Power;

static inline Power power_of_2(Lanes x) {
    const double rounder = 0x1.8p52; /* adding it leaves a whole number in the low bits */
    double c[12] = {1};              /* the Taylor series of 2^r, for |r| ≤ ½ */
    for (int k = 1; k < 12; k++) c[k] = c[k - 1] * LOG_OF_2 / k;
    Lanes shifted = x + rounder, r = x - (shifted - rounder), r2 = r * r, r4 = r2 * r2;
    Lanes low = (c[0] + c[1] * r) + r2 * (c[2] + c[3] * r);
    Lanes middle = (c[4] + c[5] * r) + r2 * (c[6] + c[7] * r);
    Lanes high = (c[8] + c[9] * r) + r2 * (c[10] + c[11] * r);
    Lanes whole = (Lanes)((Bits)ONE + ((Bits)shifted << 52));
    return (Power){whole, (low + r4 * middle) + r4 * r4 * high};
}

/* log σ²_t = ω + Σ (α_i (|z_{t-i}| - √(2/π)) + γ_i z_{t-i}) + Σ β_j log σ²_{t-j}
 *
 * Parameters: ω, Σα, the α from the second on, the γ, the partials of the β.
 *
 * |z| has a kink wherever an error changes sign, and a second difference would take that for
 * curvature. So standard errors hold the `signs` (n), which then follow the constants of the mean.
 *
 * Each step waits for the exponential of the one before, so all else is kept out of that chain:
 * it runs on u = -log₂ σ, and the newest error is weighted before it is standardised.
 */
static void egarch_variances(Garch g, const Lanes *weights, const Lanes *errors, Index n,
                             Lanes mean_square, const double *signs, Lanes *variances,
                             Workspace workspace) {
    const double to_u = -0.5 / LOG_OF_2;
    Lanes *alpha = take(&workspace, g.arch), *gamma = take(&workspace, g.arch),
          *beta = take(&workspace, g.garch);
    Lanes *u = take(&workspace, n), *inverse_sigma = take(&workspace, n), persistence = ZERO;
    for (Index i = 0; i < g.arch; i++) {
        alpha[i] = to_u * weights[1 + i];
        gamma[i] = to_u * weights[1 + g.arch + i];
    }
    for (Index i = 1; i < g.arch; i++) alpha[0] -= alpha[i];
    for (Index j = 0; j < g.garch; j++) step_up(beta, j, weights[1 + 2 * g.arch + j]);
    for (Index j = 0; j < g.garch; j++) persistence += beta[j];
    Lanes constant = to_u * (weights[0] - MEAN_ABSOLUTE_NORMAL * weights[1]);
    Lanes last = to_u * (weights[0] + persistence * lanes_log(mean_square));
    Power scale = power_of_2(last);
    for (Index t = 0; t < n; t++) {
        if (t >= larger(g.arch, g.garch)) {
            Lanes older = constant, news = ZERO;
            for (Index i = g.arch - 1; i >= 0; i--) {
                Lanes error = errors[t - 1 - i];
                Lanes size = signs ? signs[t - 1 - i] * error : lanes_abs(error);
                news = alpha[i] * size + gamma[i] * error;
                if (i > 0) older += news * inverse_sigma[t - 1 - i];
            }
            for (Index j = g.garch - 1; j > 0; j--) older += beta[j] * u[t - 1 - j];
            if (g.garch > 0) older += beta[0] * last;
            last = older + news * scale.whole * scale.fraction;
            scale = power_of_2(last);
        }
        u[t] = last;
        Lanes inverse = scale.whole * scale.fraction;
        inverse_sigma[t] = inverse = nan_unless((Bits)(lanes_abs(last) < LARGEST_POWER), inverse);
        variances[t] = 1.0 / (inverse * inverse);
    }
}
