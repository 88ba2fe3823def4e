/* The widest lanes that this processor and its operating system can run. */
#include "kernel.h"

#ifdef __x86_64__
#include <cpuid.h>

/* The registers that the system saves when it switches threads, as bits of XCR0. */
enum { SAVES_AVX = 0x06, SAVES_AVX512 = 0xe6 };

EXPORTED Index portes_widest(void) {
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE) || !(c & bit_AVX)) return 2;
    __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return 2;
    if ((saved & SAVES_AVX) != SAVES_AVX || !(b & bit_AVX2)) return 2;
    return (saved & SAVES_AVX512) == SAVES_AVX512 && (b & bit_AVX512F) ? 8 : 4;
}
#else
EXPORTED Index portes_widest(void) { return 2; }
#endif
