/* A vector of WIDTH doubles, and its arithmetic.
 *
 * The lanes hold a point and its finite-difference neighbours, so one pass of a recursion gives a
 * likelihood and its gradient. No lane's arithmetic depends on another lane or on WIDTH, and the
 * build forbids fused multiply-adds, so every width gives the same results.
 */
#ifndef PORTES_LANES_H
#define PORTES_LANES_H

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "kernel.h"

typedef double Lanes __attribute__((vector_size(8 * WIDTH)));
typedef uint64_t Bits __attribute__((vector_size(8 * WIDTH)));

#define ZERO ((Lanes){0})
#define ONE (ZERO + 1.0)

/* log 2 in two parts. The first has so few digits that its multiples are exact. */
#define LOG2_HIGH 0x1.62e42feep-1
#define LOG2_LOW 0x1.a39ef35793c76p-33

static inline Index smaller(Index a, Index b) { return a < b ? a : b; }
static inline Index larger(Index a, Index b) { return a > b ? a : b; }

static inline Lanes all_lanes(double x) { return x - ZERO; }

/* For a `test` such as (Bits)(x > y). */
static inline Lanes choose(Bits test, Lanes yes, Lanes no) {
    return (Lanes)((test & (Bits)yes) | (~test & (Bits)no));
}

static inline Lanes nan_unless(Bits test, Lanes x) { return choose(test, x, all_lanes(NAN)); }

static inline bool any_lane(Bits test) {
    uint64_t found = 0;
    for (int lane = 0; lane < WIDTH; lane++) found |= test[lane];
    return found != 0;
}

static inline Lanes lanes_abs(Lanes x) { return (Lanes)((Bits)x << 1 >> 1); }

static inline Lanes lanes_sqrt(Lanes x) {
    Lanes root;
    for (int lane = 0; lane < WIDTH; lane++) root[lane] = __builtin_sqrt(x[lane]);
    return root;
}

/* NaN unless x is positive and finite. With x = 2^e m and s = (m - 1)/(m + 1), log m is the series
 * 2(s + s³/3 + ...); m is kept within a factor √2 of 1, where ten terms fill a double. */
static inline Lanes lanes_log(Lanes x) {
    const Bits root_half = (Bits)all_lanes(0x1.6a09e667f3bcdp-1);
    Bits shifted = (Bits)x + ((Bits)ONE - root_half);
    Lanes e = (Lanes)(shifted >> 52 | (Bits)all_lanes(0x1p52)) - (0x1p52 + 1023);
    Lanes m = (Lanes)((shifted << 12 >> 12) + root_half);
    Lanes s = (m - 1.0) / (m + 1.0), z = s * s, z2 = z * z, z4 = z2 * z2;
    Lanes low = (2.0 / 3 + 2.0 / 5 * z) + z2 * (2.0 / 7 + 2.0 / 9 * z);
    Lanes high = (2.0 / 11 + 2.0 / 13 * z) + z2 * (2.0 / 15 + 2.0 / 17 * z) + 2.0 / 19 * z4;
    Lanes result = e * LOG2_HIGH + (2.0 * s + (s * z * (low + z4 * high) + e * LOG2_LOW));
    return nan_unless((Bits)(x >= 0x1p-1022) & (Bits)(x < (double)INFINITY), result);
}

/* NaN where |x| > 700. With x = e log 2 + r and |r| < 0.35, exp r is its Taylor series. */
static inline Lanes lanes_exp(Lanes x) {
    const double rounder = 0x1.8p52; /* adding it leaves a whole number in the low bits */
    Lanes shifted = x * 0x1.71547652b82fep0 + rounder, e = shifted - rounder;
    Lanes r = (x - e * LOG2_HIGH) - e * LOG2_LOW, r2 = r * r, r4 = r2 * r2;
    Lanes low = (1.0 / 2 + 1.0 / 6 * r) + r2 * (1.0 / 24 + 1.0 / 120 * r);
    Lanes middle = (1.0 / 720 + 1.0 / 5040 * r) + r2 * (1.0 / 40320 + 1.0 / 362880 * r);
    Lanes high =
        (1.0 / 3628800 + 1.0 / 39916800 * r) + r2 * (1.0 / 479001600 + 1.0 / 6227020800 * r);
    Lanes series = 1.0 + (r + r2 * (low + r4 * middle + r4 * r4 * high));
    return nan_unless((Bits)(lanes_abs(x) <= 700.0), (Lanes)((Bits)series + ((Bits)shifted << 52)));
}

/* A sum of logarithms that takes only one for every eight terms. */
typedef struct {
    Lanes sum, product;
    int terms;
} LogSum;

static inline LogSum no_logs(void) { return (LogSum){ZERO, ONE, 0}; }

static inline Lanes sum_of_logs(const LogSum *logs) { return logs->sum + lanes_log(logs->product); }

/* The caller must bar an x that is not positive: two of them would hide each other. */
static inline void add_log(LogSum *logs, Lanes x) {
    logs->product *= x;
    if (++logs->terms == 8) *logs = (LogSum){sum_of_logs(logs), ONE, 0};
}

static inline Lanes sum_of_squares(const Lanes *x, Index n) {
    Lanes even = ZERO, odd = ZERO;
    for (Index t = 0; t + 1 < n; t += 2) {
        even += x[t] * x[t];
        odd += x[t + 1] * x[t + 1];
    }
    if (n % 2) even += x[n - 1] * x[n - 1];
    return even + odd;
}

static inline void clear(Lanes *x, Index n) { memset(x, 0, (size_t)n * sizeof(Lanes)); }

static inline void copy(Lanes *to, const Lanes *from, Index n) {
    for (Index i = 0; i < n; i++) to[i] = from[i];
}

static inline void first_lanes(double *to, const Lanes *from, Index n) {
    for (Index i = 0; i < n; i++) to[i] = from[i][0];
}

#endif
