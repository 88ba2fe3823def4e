/* What Python and the kernel share. library.py repeats these structures, and compares them with
 * layout.c when it loads.
 *
 * The kernel allocates nothing and keeps nothing: Python owns every array, and lends a
 * workspace. So calls from many threads are safe, and an interrupted search leaks no memory.
 */
#ifndef PORTES_KERNEL_H
#define PORTES_KERNEL_H

#include <stdint.h>

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

/* Raise it, here and in library.py, when a signature or the meaning of an argument changes. */
#define INTERFACE_VERSION 6

typedef int64_t Index;

/* What the entries return. library.py turns the negative ones into errors. */
enum { PAUSED = 1, DONE = 0, NO_FAMILY = -1, NO_GENERATOR = -2, NO_WORKSPACE = -3 };

/* One likelihood, and the series (its members) to which it may be fitted. */
typedef struct {
    Index family;             /* a place in the table of families.h */
    Index count;              /* parameters */
    Index k, n;               /* components and length of a member */
    Index fixed;              /* regressors */
    Index profiled;           /* whether slopes.c finds their slopes, which `count` then omits */
    const double *series;     /* (members, k, n) */
    const double *regressors; /* (fixed, n) */
    const Index *settings;    /* orders and switches; the family says which */
    const double *constants;  /* whatever else the family needs */
} Model;

/* Minimisations, one a job. Each job has `tries` starting points. */
typedef struct {
    Index jobs, tries, iterations;
    Index member, member_step; /* job j fits the member `member + j * member_step` */
    double tolerance;
    const double *lower, *upper; /* (count) */
    const double *starts;        /* (jobs, tries, count) */
    double *points;              /* (jobs, count): the results, from here on */
    double *values;              /* (jobs) */
    double *curvatures;          /* (jobs, count, count) */
    Index *converged;            /* (jobs) */
    Index job, turn;             /* where a search that paused goes on; both start at 0 */
    char *workspace;
} Search;

/* Searches for orders, one a member. */
typedef struct {
    Index d, seasonal_d; /* the differences that were taken */
    Index has_drift;     /* whether even the candidates without the constant have such a term */
    Index iterations;
    Index starts_warm; /* whether a larger regular factor starts from that of the best so far */
    double coarse_tolerance, fine_tolerance; /* for every candidate, and for those in contention */
    double ar_bound, ma_bound;               /* of the partials */
    double surcharge;                        /* on the criterion, for each of `root_charges` */
    Index members, most;                     /* `most` parameters in any candidate */
    const Model *without_constant, *with_constant; /* their settings start with `Orders` */
    const Index *ranges;                           /* (5, 2): the least and the most of each term */
    const double *penalties;                       /* an axis for each term */
    const double *offsets;                         /* (2, members) */
    double *criteria; /* (members), from infinity: the best candidates, from here on */
    Index *terms;     /* (members, 5), from -1 */
    double *points;   /* (members, most) */
    Index member, has_begun, is_due; /* where a search that paused goes on; all start at 0 */
} Stepwise;

#endif
