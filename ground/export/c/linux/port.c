/* The link on Linux: `sailgnc-board`, with the options of the Python program of that name. */
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "sailgnc_link.h"

enum { BAD_USAGE = 2, LINK_FAILED = 3, PAINTED_BYTES = 128 << 10 };

static const char USAGE[] =
    "usage: sailgnc-board --port DEVICE [--baud 115200] [--state-dir DIR] [--once | --wait]\n"
    "The sailgnc flight program for " SAILGNC_BOARD ", with the laws " SAILGNC_LAWS ".\n";

static struct sailgnc_link responder;
static int port = -1;
static bool is_lost;
static uint8_t input[4096], output[4096];
static size_t input_place, input_bytes, output_bytes;

/* What nobody reads within a second is dropped, as on a wire. */
static void flush(void) {
    for (size_t sent = 0; sent < output_bytes;) {
        ssize_t count = write(port, output + sent, output_bytes - sent);
        if (count > 0) sent += count;
        else if (errno != EAGAIN || poll(&(struct pollfd){port, POLLOUT, 0}, 1, 1000) <= 0) break;
    }
    output_bytes = 0;
}

void sailgnc_port_write(uint8_t byte) {
    if (output_bytes == sizeof output) flush();
    output[output_bytes++] = byte;
}

int sailgnc_port_read(void) {
    if (input_place == input_bytes) {
        if (poll(&(struct pollfd){port, POLLIN, 0}, 1, 100) <= 0) return -1;
        ssize_t count = read(port, input, sizeof input);
        is_lost = count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR);
        if (count <= 0) return -1;
        input_place = 0;
        input_bytes = count;
    }
    return input[input_place++];
}

uint64_t sailgnc_port_nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static speed_t speed_of(long baud) {
#define RATE(rate) if (baud == rate) return B##rate;
    RATE(1200) RATE(2400) RATE(4800) RATE(9600) RATE(19200) RATE(38400) RATE(57600) RATE(115200)
    RATE(230400) RATE(460800) RATE(500000) RATE(921600) RATE(1000000) RATE(2000000) RATE(3000000)
    return B0;
}

static bool open_port(const char *device, speed_t speed) {
    struct termios settings;
    if (port >= 0) close(port);
    port = open(device, O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (port < 0 || flock(port, LOCK_EX | LOCK_NB) || tcgetattr(port, &settings)) return false;
    cfmakeraw(&settings);
    settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~(CSTOPB | CRTSCTS);
    settings.c_iflag &= ~IXOFF;
    is_lost = false;
    return !cfsetspeed(&settings, speed) && !tcsetattr(port, TCSANOW, &settings);
}

/* So that a power cut leaves the old table or the new one, never half of each. */
static void store(const char *path) {
    char scratch[PATH_MAX + 8];
    snprintf(scratch, sizeof scratch, "%s.new", path);
    int file = open(scratch, O_WRONLY | O_CREAT | O_TRUNC, 0644);
    ssize_t size = responder.table_bytes;
    if (file < 0 || write(file, responder.table, size) != size || fsync(file) || rename(scratch, path))
        perror("sailgnc-board: the table will not survive a restart");
    if (file >= 0) close(file);
}

/* With the stored table, unless there is none or it is not one for this program. */
static void start(const char *path) {
    static uint64_t stored[(SAILGNC_TABLE_BYTES + 7) / 8];
    int file = open(path, O_RDONLY);
    ssize_t size = file < 0 ? 0 : read(file, stored, SAILGNC_TABLE_BYTES);
    if (file >= 0) close(file);
    sailgnc_link_init(&responder, stored, size > 0 ? size : 0);
    if (!responder.table) sailgnc_link_init(&responder, sailgnc_table, sailgnc_table_bytes);
}

/* Its frame lies where that of the caller's next call will. */
__attribute__((noinline)) static void paint_stack(void) {
#ifndef __SANITIZE_ADDRESS__
    volatile uint8_t area[PAINTED_BYTES];
    for (size_t i = 0; i < sizeof area; i++) area[i] = SAILGNC_STACK_PAINT;
    volatile uintptr_t floor = (uintptr_t)area;
    responder.stack = (const volatile uint8_t *)floor;
    responder.stack_bytes = sizeof area;
#endif
}

int main(int count, char **arguments) {
    static const struct option options[] = {
        {"port", 1, NULL, 'p'}, {"baud", 1, NULL, 'b'}, {"state-dir", 1, NULL, 's'},
        {"once", 0, NULL, 'o'}, {"wait", 0, NULL, 'w'}, {"help", 0, NULL, 'h'}, {NULL, 0, NULL, 0},
    };
    static char path[PATH_MAX];
    const char *device = NULL;
    speed_t speed = B115200;
    bool once = false, waits = false;
    for (int option; (option = getopt_long(count, arguments, "h", options, NULL)) != -1;) {
        switch (option) {
        case 'p': device = optarg; break;
        case 'b': speed = speed_of(atol(optarg)); break;
        case 'o': once = true; break;
        case 'w': waits = true; break;
        case 's':
            mkdir(optarg, 0755);
            snprintf(path, sizeof path, "%s/activated.table", optarg);
            break;
        case 'h': fputs(USAGE, stdout); return 0;
        default: fputs(USAGE, stderr); return BAD_USAGE;
        }
    }
    if (!device || optind < count || speed == B0) {
        fputs(speed == B0 ? "sailgnc-board: --baud is not a standard rate\n" : USAGE, stderr);
        return BAD_USAGE;
    }
    start(path);
    for (;;) {
        while (!open_port(device, speed)) {
            if (!waits) {
                const char *reason = errno == EWOULDBLOCK ? "it is in use" : strerror(errno);
                fprintf(stderr, "sailgnc-board: cannot open %s: %s\n", device, reason);
                return LINK_FAILED;
            }
            usleep(200000);
        }
        paint_stack();
        while (!is_lost) {
            if (sailgnc_link_poll(&responder) && *path) {
                store(path);
                paint_stack(); /* storing is not the flight's use of it */
            }
            flush();
        }
        if (once) return LINK_FAILED;
        waits = true;
        usleep(200000);
    }
}
