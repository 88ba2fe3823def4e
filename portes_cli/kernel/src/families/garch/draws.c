/* Turns the z into the ε, by the recursions of variances.c.
 *
 * The point is σ² before the start (for EGARCH, its log), ω, the α, the γ unless there are none,
 * and the β, all as a spec gives them.
 *
 * A seed keeps its values from release to release, and with them the order of these sums and their
 * roots: the first `powers` rows, at least one, take theirs by pow, which can differ from sqrt in
 * the last bit.
 */
#include "../../family.h"

static Lanes root_by_power(Lanes x) {
    volatile double half = 0.5; /* or a compiler may put sqrt in its place */
    for (int lane = 0; lane < WIDTH; lane++) x[lane] = pow(x[lane], half);
    return x;
}

/* The newest goes first, and the oldest drops out. */
static inline void remember(Lanes *past, Index count, Lanes newest) {
    for (Index i = 0; i < count; i++) {
        Lanes older = past[i];
        past[i] = newest;
        newest = older;
    }
}

static void garch_generate(Pass *pass, Lanes *x) {
    Garch g = garch_of(pass->model);
    Index gammas = g.kind == SYMMETRIC ? 0 : g.arch;
    const Lanes *alpha = pass->point + 2, *gamma = alpha + g.arch, *beta = gamma + gammas;
    Lanes first = pass->point[0], omega = pass->point[1];
    /* What each α, γ and β multiplies. Before the start, that is its mean. */
    Lanes *sizes = take(&pass->workspace, g.arch), *signed_sizes = take(&pass->workspace, gammas);
    Lanes *states = take(&pass->workspace, g.garch);
    for (Index i = 0; i < g.arch; i++) sizes[i] = g.kind == EGARCH ? ZERO : first;
    for (Index i = 0; i < gammas; i++) signed_sizes[i] = sizes[i] / 2;
    for (Index j = 0; j < g.garch; j++) states[j] = first;
    for (Index t = 0; t < pass->model->n; t++) {
        Lanes state = omega, z = x[t];
        for (Index i = 0; i < g.arch; i++) state += alpha[i] * sizes[i];
        for (Index i = 0; i < gammas; i++) state += gamma[i] * signed_sizes[i];
        for (Index j = 0; j < g.garch; j++) state += beta[j] * states[j];
        remember(states, g.garch, state);
        if (g.kind == EGARCH) {
            x[t] = z * lanes_exp(state / 2);
            remember(sizes, g.arch, lanes_abs(z) - MEAN_ABSOLUTE_NORMAL);
            remember(signed_sizes, gammas, z);
        } else {
            x[t] = z * (t < g.powers ? root_by_power(state) : lanes_sqrt(state));
            remember(sizes, g.arch, x[t] * x[t]);
            remember(signed_sizes, gammas, choose((Bits)(z < 0.0), sizes[0], ZERO));
        }
    }
}
