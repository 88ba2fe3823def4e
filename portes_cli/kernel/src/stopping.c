/* Ends the command after a signal even while other compiled code keeps Python's lock. */
#include "kernel.h"

#ifndef _WIN32
#include <errno.h>
#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t status;

static void leave(int alarm_signal) {
    (void)alarm_signal;
    _exit(status);
}

/* Reads Python's wake-up pipe until it names a signal whose bit is set in `stops`, and returns that
   signal, or 0 if the pipe ends. Unless the caller then cancels the alarm, the process exits one
   second later. */
EXPORTED Index portes_await_stop(Index wakeup_pipe, Index stops) {
    for (;;) {
        unsigned char number;
        ssize_t count = read((int)wakeup_pipe, &number, 1);
        if (count < 0 && errno == EINTR) continue;
        if (count < 1) return 0;
        if (number < 32 && (stops >> number & 1)) {
            status = 128 + number;
            signal(SIGALRM, leave);
            alarm(1);
            return number;
        }
    }
}
#endif
