/* The negative log-density of errors with given variances, less n log √(2π).
 *
 * A run of rows shares one division and one logarithm. The curvature is Fisher's information, which
 * needs no more than the changes of ε/σ and of σ²/σ² with the denominators held. So both densities
 * leave lane 0's variances in `firsts`, from which garch.c makes the scales of the two terms.
 */
#include "../../family.h"

/* A product of so many variances is finite if each lies within 1e±19. */
enum { RUN = 16 };

/* Σ (log σ² + ε²/σ²)/2 */
static void normal_density(Pass *pass, const Lanes *errors, const Lanes *variances,
                           double *firsts) {
    Index n = pass->model->n;
    Lanes total = ZERO;
    for (Index start = 0; start < n; start += RUN) {
        Lanes numerator = ZERO, product = ONE;
        for (Index t = start; t < smaller(start + RUN, n); t++) {
            numerator = numerator * variances[t] + errors[t] * errors[t] * product;
            product *= variances[t];
            firsts[t] = variances[t][0];
        }
        total += lanes_log(product) + numerator / product;
    }
    pass->value = total / 2;
    pass->terms[0] = (Term){errors, n, 1};
    pass->terms[1] = (Term){variances, n, 0.5};
}

/* log Γ(x + ½) - log Γ(x). Γ(x + 1) = xΓ(x) raises x to where Stirling's series fills a double. */
static Lanes log_gamma_ratio(Lanes x) {
    Lanes ratio = ONE;
    for (int step = 0; step < 16; step++, x += 1.0) ratio *= x / (x + 0.5);
    Lanes w = 1.0 / (x * x);
    Lanes tail = -1.0 / 640 + w * (17.0 / 14336 - w * (31.0 / 18432));
    Lanes series = -1.0 / 8 + w * (1.0 / 192 + w * tail);
    return lanes_log(ratio * lanes_sqrt(x)) + series / x;
}

/* Student's t with ν degrees of freedom, scaled to variance 1. Parameter: 1/ν.
 *
 *     Σ (log σ² + (ν + 1) log(1 + ε²/((ν - 2)σ²)))/2 + n log(√(ν/2 - 1) Γ(ν/2)/Γ(ν/2 + ½))
 *
 * The information ties ν to the variance. It overwrites the variances with a multiple whose changes
 * take that in, and leaves the rest to a term of one row.
 */
static void student_density(Pass *pass, Lanes inverse_df, const Lanes *errors, Lanes *variances,
                            double *firsts) {
    Index n = pass->model->n;
    Lanes df = 1.0 / inverse_df, inverse_scale = 1.0 / (df - 2.0), logs = ZERO, tails = ZERO;
    Lanes tie = (df - 2.0) * (df + 1.0) * (df + 1.0) / (df * df * df);
    for (Index start = 0; start < n; start += RUN) {
        Lanes product = ONE, widened = ONE;
        for (Index t = start; t < smaller(start + RUN, n); t++) {
            Lanes variance = variances[t];
            product *= variance;
            widened *= variance + inverse_scale * (errors[t] * errors[t]);
            firsts[t] = variance[0];
            variances[t] = tie * variance;
        }
        logs += lanes_log(product);
        tails += lanes_log(widened / product);
    }
    Lanes each = lanes_log(df / 2 - 1.0) / 2 - log_gamma_ratio(df / 2);
    pass->value = (logs + (df + 1.0) * tails) / 2 + (double)n * each;
    double nu = df[0];
    pass->terms[0] = (Term){errors, n, nu * (nu + 1) / ((nu - 2) * (nu + 3))};
    pass->terms[1] = (Term){variances, n, nu / (2 * (nu + 3) * tie[0] * tie[0])};
    Lanes *row = take(&pass->workspace, 1); /* the next pass overwrites the point */
    *row = inverse_df;
    /* Within 8% of the exact weight, which is a difference of trigamma functions. */
    pass->terms[2] = (Term){row, 1, (double)n * 1.5 * nu / (nu + 2.5)};
}
