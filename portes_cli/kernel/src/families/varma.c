/* The exact Gaussian likelihood of a regression with stationary vector ARMA errors,
 * Φ(B)y_t = Θ(B)e_t with Cov e = CC′.
 *
 * w = Φ(B)y has a banded covariance matrix (Ansley 1979). Its LDL′ factor comes from a window of
 * (order + 1)k rows that slides down the band: eliminate the k rows of time t, drop them, and add
 * the covariance that e_{t+1} brings. Once the window stops changing, its factor is kept.
 *
 * Settings: `Orders`. Parameters: Φ, Θ, seasonal Φ and seasonal Θ, each (order, k, k); the slopes
 * (fixed, k); the rows of C's lower triangle, with its diagonal as logs. Outputs: the standardised
 * one-step errors (n, k), then the last k columns of the Cholesky factor (k, side).
 */
#include "../family.h"

/* The series are standardised, so a change below this is rounding. */
#define VARMA_STEADY 1e-13
/* Powers of the transition matrix below this add nothing; it must get there in so many squarings.
 */
#define NEGLIGIBLE_POWER 1e-9
#define MOST_SQUARINGS 24
/* The deviations soon settle, so the last ones stand for all but those of the first steps. */
#define EARLY_STEPS 20

/* Always inlined, so that the loops unroll where the sizes are constants. */
#define UNROLLED static inline __attribute__((always_inline))

typedef struct {
    Index k, p, order, side;
    const Lanes *ar;  /* (order, k, k) */
    Lanes *fresh;     /* (side, side): the covariance that one e brings */
    Lanes *window;    /* (side, side): only its upper triangle is used */
    Lanes *previous;  /* its diagonal one step ago */
    Lanes *ratios;    /* (k, side): the columns of L for this step */
    Lanes *variances; /* (k): D */
    Lanes *scales;    /* (k): 1/√D */
} Band;

static Index band_order(Orders o) { return larger(larger(ar_degree(o), ma_degree(o)), 1); }

static Index varma_workspace(const Model *model) {
    Index k = model->k, side = (band_order(orders_of(model)) + 1) * k;
    return model->n * k + side * (6 * side + 6 * k + 4) + (EARLY_STEPS + 4) * k;
}

/* to (rows, columns) += sign · a (rows, inner) b (inner, columns) */
static inline void add_product(Lanes *to, double sign, const Lanes *a, const Lanes *b, Index rows,
                               Index inner, Index columns) {
    for (Index i = 0; i < rows; i++)
        for (Index j = 0; j < columns; j++) {
            Lanes sum = ZERO;
            for (Index l = 0; l < inner; l++) sum += a[i * inner + l] * b[l * columns + j];
            to[i * columns + j] += sign * sum;
        }
}

/* to (size, size) += a b′, for a and b (size, inner) whose product is symmetric */
static void add_symmetric(Lanes *to, const Lanes *a, const Lanes *b, Index size, Index inner) {
    for (Index i = 0; i < size; i++)
        for (Index j = i; j < size; j++) {
            Lanes sum = to[i * size + j];
            for (Index l = 0; l < inner; l++) sum += a[i * inner + l] * b[j * inner + l];
            to[i * size + j] = to[j * size + i] = sum;
        }
}

/* The matrices of (I + sign·A(B))(I + sign·S(B^period)), the regular factor on the left. */
static Lanes *matrix_factors(const Lanes *regular, Index lags, const Lanes *seasonal, Index seasons,
                             Index period, double sign, Index k, Lanes *product) {
    Index each = k * k;
    copy(product, regular, lags * each);
    for (Index j = 0; j < seasons; j++) {
        Lanes *at = product + ((j + 1) * period - 1) * each;
        for (Index i = 0; i < each; i++) at[i] += seasonal[j * each + i];
        add_product(at + each, sign, regular, seasonal + j * each, lags * k, k, k);
    }
    return product;
}

/* Adds to the window what the time before the sample brings to the first values of w. That is a
 * sum over the powers of the transition matrix T, which repeated squaring takes in few steps. */
static void add_presample(Band band, const Lanes *loading, Workspace workspace) {
    Index k = band.k, size = band.order * k, area = size * size;
    Lanes *shock = take(&workspace, size * k), *total = take_zeros(&workspace, area);
    Lanes *power = take_zeros(&workspace, area), *work = take(&workspace, area);
    copy(shock, loading + k * k, size * k);
    add_product(shock, 1, band.ar, loading, size, k, k);
    add_symmetric(total, shock, shock, size, k);
    for (Index i = 0; i < size; i++) {
        copy(power + i * size, band.ar + i * k, k);
        if (i + k < size) power[i * size + i + k] = ONE;
    }
    Lanes left = ONE;
    for (int squarings = 0; squarings < MOST_SQUARINGS; squarings++) {
        clear(work, area);
        add_product(work, 1, power, total, size, size, size);
        add_symmetric(total, work, power, size, size);
        clear(work, area);
        add_product(work, 1, power, power, size, size, size);
        copy(power, work, area);
        left = sum_of_squares(power, area);
        if (!any_lane((Bits)(left > NEGLIGIBLE_POWER * NEGLIGIBLE_POWER) & (Bits)(left < 1e60)))
            break;
    }
    Bits stationary = (Bits)(left <= NEGLIGIBLE_POWER * NEGLIGIBLE_POWER);
    for (Index i = 0; i < size; i++)
        for (Index j = 0; j < size; j++)
            band.window[i * band.side + j] += nan_unless(stationary, total[i * size + j]);
}

static Band first_band(Pass *pass) {
    Orders o = orders_of(pass->model);
    Index k = pass->model->k, each = k * k, order = band_order(o), side = (order + 1) * k;
    Workspace *workspace = &pass->workspace;
    const Lanes *ar = pass->point, *ma = ar + o.p * each, *seasonal_ar = ma + o.q * each;
    const Lanes *seasonal_ma = seasonal_ar + o.seasonal_p * each;
    const Lanes *triangle = seasonal_ma + o.seasonal_q * each + pass->model->fixed * k;
    Lanes *whole_ar = take_zeros(workspace, order * each),
          *whole_ma = take_zeros(workspace, order * each);
    matrix_factors(ar, o.p, seasonal_ar, o.seasonal_p, o.period, -1, k, whole_ar);
    matrix_factors(ma, o.q, seasonal_ma, o.seasonal_q, o.period, 1, k, whole_ma);
    Lanes *loading = take_zeros(workspace, side * k); /* C, Θ₁C, ... */
    for (Index i = 0; i < k; i++)
        for (Index j = 0; j <= i; j++, triangle++)
            loading[i * k + j] = i == j ? lanes_exp(*triangle) : *triangle;
    add_product(loading + each, 1, whole_ma, loading, order * k, k, k);
    Band band = {k,
                 ar_degree(o),
                 order,
                 side,
                 whole_ar,
                 take_zeros(workspace, side * side),
                 take(workspace, side * side),
                 take_zeros(workspace, side),
                 take_zeros(workspace, k * side),
                 take(workspace, k),
                 take(workspace, k)};
    add_symmetric(band.fresh, loading, loading, side, k);
    copy(band.window, band.fresh, side * side);
    add_presample(band, loading, *workspace);
    return band;
}

/* Factors the rows of step t, and slides the window on, unless it has settled. */
UNROLLED void advance_band(Pass *pass, Band band, Index t) {
    if (pass->settled != UNDECIDED && t >= pass->settled) return;
    Index k = band.k, side = band.side;
    for (Index pivot = 0; pivot < k; pivot++) {
        Lanes *row = band.window + pivot * side, *ratios = band.ratios + pivot * side;
        Lanes precision = 1.0 / row[pivot];
        band.variances[pivot] = row[pivot];
        band.scales[pivot] = lanes_sqrt(precision);
        for (Index i = pivot + 1; i < side; i++) {
            Lanes ratio = ratios[i] = row[i] * precision, *restrict below = band.window + i * side;
            for (Index j = i; j < side; j++) below[j] -= ratio * row[j];
        }
    }
    double change = 0;
    for (Index i = 0; i < side; i++) {
        Lanes *row = band.window + i * side;
        const Lanes *fresh = band.fresh + i * side;
        Index j = i;
        for (; j + k < side; j++) row[j] = fresh[j] + row[k * side + j + k];
        for (; j < side; j++) row[j] = fresh[j];
        change += fabs(row[i][0] - band.previous[i][0]);
        band.previous[i] = row[i];
    }
    /* The window only ever shrinks, so its diagonal bounds the change of the rest. The wait lets
     * the neighbours of a point with no moving average settle too. */
    if (pass->settled == UNDECIDED && t > 2 * band.order && !(change > VARMA_STEADY))
        pass->settled = t + 1;
}

/* Takes what the error of this pivot predicts out of the later rows of w, which start at `now`. */
UNROLLED void take_out(Band band, Index pivot, Lanes error, Lanes *now) {
    const Lanes *ratios = band.ratios + pivot * band.side;
    for (Index i = pivot + 1; i < band.side; i++) now[i] -= ratios[i] * error;
}

/* Adds sign · (Φ₁y_{t-1} + ...) to y_t, at the listed lags. */
UNROLLED void add_past(Band band, const Index *lags, Index count, double sign, Lanes *y, Index t) {
    Index k = band.k;
    for (Index i = 0; i < count && lags[i] <= t; i++)
        add_product(y + t * k, sign, band.ar + (lags[i] - 1) * k * k, y + (t - lags[i]) * k, k, k,
                    1);
}

static Index *used_matrices(Band band, Workspace *workspace, Index *count) {
    Index *lags = (Index *)take(workspace, band.p), each = band.k * band.k;
    *count = 0;
    for (Index lag = 1; lag <= band.p; lag++)
        if (any_lane((Bits)(sum_of_squares(band.ar + (lag - 1) * each, each) != 0.0)))
            lags[(*count)++] = lag;
    return lags;
}

/* `k` and `side` repeat the band's own, for a caller that knows them as constants. */
UNROLLED void whiten_vectors(Pass *pass, Band band, Index k, Index side) {
    const Model *model = pass->model;
    Index n = model->n, early = smaller(EARLY_STEPS, n - 1), used;
    const Lanes *slopes = pass->point + arma_count(orders_of(model)) * k * k;
    band.k = k, band.side = side;
    Lanes *w = take(&pass->workspace, n * k + side),
          *logs = take(&pass->workspace, (early + 1) * k);
    Index *lags = used_matrices(band, &pass->workspace, &used);
    for (Index t = 0; t < n; t++)
        for (Index i = 0; i < k; i++) {
            Lanes value = all_lanes(pass->series[i * n + t]);
            for (Index j = 0; j < model->fixed; j++)
                value -= slopes[j * k + i] * model->regressors[j * n + t];
            w[t * k + i] = value;
        }
    clear(w + n * k, band.side);
    for (Index t = n - 1; t > 0; t--) add_past(band, lags, used, -1, w, t);
    LogSum total = no_logs();
    for (Index t = 0; t < n; t++) {
        advance_band(pass, band, t);
        for (Index i = 0; i < k; i++) {
            take_out(band, i, w[t * k + i], w + t * k);
            w[t * k + i] *= band.scales[i];
            add_log(&total, band.variances[i]);
            if (t < early || t == n - 1)
                logs[smaller(t, early) * k + i] = lanes_log(band.variances[i]);
        }
    }
    if (pass->settled == UNDECIDED) pass->settled = n;
    pass->value = 0.5 * (sum_of_squares(w, n * k) + sum_of_logs(&total));
    pass->terms[0] = (Term){w, n * k, 1};
    pass->terms[1] = (Term){logs, early * k, 0.25};
    pass->terms[2] = (Term){logs + early * k, k, 0.25 * (double)(n - early)};
}

static void varma_evaluate(Pass *pass) {
    Band band = first_band(pass);
    Index k = band.k, n = pass->model->n;
    if (k == 2 && band.order == 1) whiten_vectors(pass, band, 2, 4);
    else if (k == 3 && band.order == 1) whiten_vectors(pass, band, 3, 6);
    else whiten_vectors(pass, band, k, band.side);
    if (!pass->outputs) return;
    first_lanes(pass->outputs, pass->terms[0].rows, n * k);
    for (Index i = 0; i < k; i++)
        for (Index j = 0; j < band.side; j++)
            pass->outputs[n * k + i * band.side + j] =
                (i == j ? 1 : band.ratios[i * band.side + j][0]) / band.scales[i][0];
}

/* The likelihood's filter, backwards, from innovations of unit covariance. */
static void varma_generate(Pass *pass, Lanes *y) {
    Index k = pass->model->k, n = pass->model->n, used;
    Band band = first_band(pass);
    Lanes *unpredicted = take_zeros(&pass->workspace, n * k + band.side);
    Index *lags = used_matrices(band, &pass->workspace, &used);
    for (Index t = 0; t < n; t++) {
        advance_band(pass, band, t);
        for (Index i = 0; i < k; i++) {
            Lanes error = y[t * k + i] / band.scales[i];
            take_out(band, i, error, unpredicted + t * k);
            y[t * k + i] = error - unpredicted[t * k + i];
        }
        add_past(band, lags, used, 1, y, t);
    }
}

static const Family varma_family = {"varma", varma_workspace, varma_evaluate, varma_generate};
