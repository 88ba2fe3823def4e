/* Lets test_lanes.py call the inline functions of lanes.h. `n` is a multiple of WIDTH. */
#include "lanes.h"

#define IN_PLACE(function)                                                                         \
    EXPORTED void probe_##function(double *x, Index n) {                                           \
        for (Index at = 0; at < n; at += WIDTH) {                                                  \
            Lanes lanes;                                                                           \
            memcpy(&lanes, x + at, sizeof lanes);                                                  \
            lanes = function(lanes);                                                               \
            memcpy(x + at, &lanes, sizeof lanes);                                                  \
        }                                                                                          \
    }

IN_PLACE(lanes_log)
IN_PLACE(lanes_exp)
