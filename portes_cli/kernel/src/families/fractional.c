/* The conditional sum of squares of φ(B)(1 - B)^d y_t = θ(B)e_t, with y zero before its start.
 *
 * The weights of (1 - B)^d are π₀ = 1 and π_j = π_{j-1}(j - 1 - d)/j. Their convolution with y is
 * half the imaginary part of that of π + iy with itself, so it takes one Fourier transform and its
 * inverse. Squaring needs no particular order of the frequencies, so they are never sorted.
 *
 * Settings: `Orders`, then the transform's length N, a power of 2 of at least 2n - 1. Constants:
 * cos and sin of 2πj/N, in pairs, for j < N/2. Parameters: the partials, then d. Outputs: e.
 */
#include "../family.h"

typedef struct {
    Lanes re, im;
} Complex;

/* Decimation in frequency. Halving by recursion keeps the work in the cache. */
static void transform(Complex *z, Index length, const double *twiddles, Index stride) {
    Index half = length / 2;
    for (Index j = 0; j < half; j++) {
        double c = twiddles[2 * j * stride], s = twiddles[2 * j * stride + 1];
        Complex a = z[j], b = z[j + half];
        Lanes re = a.re - b.re, im = a.im - b.im;
        z[j] = (Complex){a.re + b.re, a.im + b.im};
        z[j + half] = (Complex){re * c + im * s, im * c - re * s};
    }
}

/* The step that undoes `transform`, but for a factor of 2. */
static void transform_back(Complex *z, Index length, const double *twiddles, Index stride) {
    Index half = length / 2;
    for (Index j = 0; j < half; j++) {
        double c = twiddles[2 * j * stride], s = twiddles[2 * j * stride + 1];
        Complex a = z[j], b = z[j + half];
        Lanes re = b.re * c - b.im * s, im = b.im * c + b.re * s;
        z[j] = (Complex){a.re + re, a.im + im};
        z[j + half] = (Complex){a.re - re, a.im - im};
    }
}

static inline Complex times(Complex a, Complex b) {
    return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* z becomes `length` times its circular convolution with itself. */
static void convolve_with_itself(Complex *z, Index length, const double *twiddles, Index stride) {
    if (length == 2) {
        Complex a = times(z[0], z[0]), b = times(z[1], z[1]), cross = times(z[0], z[1]);
        z[0] = (Complex){2.0 * (a.re + b.re), 2.0 * (a.im + b.im)};
        z[1] = (Complex){4.0 * cross.re, 4.0 * cross.im};
        return;
    }
    transform(z, length, twiddles, stride);
    convolve_with_itself(z, length / 2, twiddles, 2 * stride);
    convolve_with_itself(z + length / 2, length / 2, twiddles, 2 * stride);
    transform_back(z, length, twiddles, stride);
}

static Index fractional_workspace(const Model *model) {
    return 2 * polynomial_workspace(orders_of(model)) + 2 * model->settings[5] + model->n;
}

static void fractional_evaluate(Pass *pass) {
    const Model *model = pass->model;
    Index n = model->n, length = model->settings[5];
    Arma arma = arma_of(orders_of(model), pass->point, &pass->workspace);
    Complex *z = (Complex *)take_zeros(&pass->workspace, 2 * length);
    Lanes *e = take(&pass->workspace, n), d = pass->point[model->count - 1], weight = ONE;
    /* Both parts of z get a norm near 1, so that neither drowns in the other's rounding. */
    double shrink = 1 / sqrt(dot(pass->series, pass->series, n)),
           restore = 0.5 / (shrink * (double)length);
    for (Index t = 0; t < n; t++) {
        z[t] = (Complex){weight, all_lanes(pass->series[t] * shrink)};
        weight *= ((double)t - d) * (1 / (double)(t + 1));
    }
    convolve_with_itself(z, length, model->constants, 1);
    for (Index t = 0; t < n; t++) e[t] = z[t].im * restore;
    multiply(e, n, -1, arma.ar, arma.p, pass->workspace);
    divide(e, n, 1, arma.ma, arma.q, pass->workspace);
    concentrate(pass, e, n, n);
    if (pass->outputs) first_lanes(pass->outputs, e, n);
}

static const Family fractional_family = {"fractional", fractional_workspace, fractional_evaluate,
                                         NULL};
