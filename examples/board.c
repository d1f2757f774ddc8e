/* A board in C, written from docs/protocol.md. It turns the sail face-on to the Sun, within the
 * slew limit. It assumes a little-endian machine.
 *
 *     cc -O2 -o board board.c -lm && ./board --port /dev/serial0
 */
#include <fcntl.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

enum { HELLO = 0x01, IMAGE_BEGIN, IMAGE_CHUNK, IMAGE_USE, STATE };
enum { READY = 0x81, IMAGE_HELD, IMAGE_IN_USE = 0x84, COMMAND, RESTARTED = 0x87, REFUSED = 0xFF };
enum { MAX_FRAME = 2048, MAX_IMAGE = 1 << 20, VEHICLE_START = 44 };

struct state {
    uint64_t step;
    double time, position[3], velocity[3], quaternion[4], density;
};
struct command {
    uint64_t step;
    uint32_t mode, events;
    double quaternion[4], wanted_normal[3], telemetry[4], lightness, reflectivity;
    uint64_t panels;
    float blades[8], cyclic[2];
};
struct vehicle { /* as far as this board needs it */
    double step, b[3], push;
    int64_t push_follows_sun;
    double max_cone, max_turn, sun_axes[3][3], sun_a, sun_e, mean_anomaly, mean_motion;
};

static int port, greeted, has_table;
static struct vehicle vehicle;
static uint8_t image[MAX_IMAGE];
static uint32_t summary[2], held; /* size and CRC */

static uint32_t crc32(const uint8_t *data, size_t size) {
    uint32_t crc = 0xFFFFFFFF;
    while (size--) {
        crc ^= *data++;
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
    }
    return ~crc;
}

static void reply(int kind, int number, const void *payload, size_t size) {
    uint8_t packet[512] = {0, kind, 0xC0 | number >> 8, number, (size + 3) >> 8, size + 3};
    memcpy(packet + 6, payload, size);
    uint32_t crc = crc32(packet, size + 6);
    for (int i = 0; i < 4; i++) packet[size + 6 + i] = crc >> (24 - 8 * i);

    uint8_t frame[520] = {0};
    size_t code = 1, end = 2;
    for (size_t i = 0; i < size + 10; i++) {
        if (packet[i]) frame[end++] = packet[i];
        if (!packet[i] || end - code == 0xFF) {
            frame[code] = end - code;
            code = end++;
        }
    }
    frame[code] = end - code;
    if (write(port, frame, end + 1) < 0) perror("write");
}

static void refuse(int number, const char *why) { reply(REFUSED, number, why, strlen(why)); }

static double dot(const double *u, const double *v) { return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]; }

/* This law has no memory, so a repeated state gets the same reply without being kept. */
static struct command guide(const struct state *state) {
    struct command command = {.step = state->step, .mode = 1, .lightness = 1};
    double mean = vehicle.mean_anomaly + vehicle.mean_motion * state->time;
    double anomaly = mean + 2 * vehicle.sun_e * sin(mean), *sun = command.wanted_normal;
    for (int i = 0; i < 3; i++)
        sun[i] = cos(anomaly) * vehicle.sun_axes[0][i] + sin(anomaly) * vehicle.sun_axes[1][i];

    const double *q = state->quaternion, w = q[0], x = q[1], y = q[2], z = q[3];
    double n[3] = {2 * (x * z + w * y), 2 * (y * z - w * x), w * w - x * x - y * y + z * z};
    double axis[3] = {n[1] * sun[2] - n[2] * sun[1], n[2] * sun[0] - n[0] * sun[2], n[0] * sun[1] - n[1] * sun[0]};
    double size = sqrt(dot(axis, axis)), turn = fmin(asin(fmin(size, 1)), vehicle.max_turn);
    double c = cos(turn / 2), s = copysign(sin(turn / 2), dot(n, sun)) / (size + 1e-300);
    command.quaternion[0] = c * w - s * dot(axis, q + 1);
    command.quaternion[1] = c * x + s * (w * axis[0] + axis[1] * z - axis[2] * y);
    command.quaternion[2] = c * y + s * (w * axis[1] + axis[2] * x - axis[0] * z);
    command.quaternion[3] = c * z + s * (w * axis[2] + axis[0] * y - axis[1] * x);
    return command;
}

static void answer(int kind, int number, const uint8_t *payload, size_t size) {
    if (kind == HELLO) {
        struct { uint16_t layout[4]; char about[10]; } ready = {
            {1, sizeof(struct state), sizeof(struct command), 0}, "a C board"};
        greeted = 1;
        reply(READY, number, &ready, sizeof ready - 1);
    } else if (kind == IMAGE_BEGIN && size == sizeof summary) {
        if (memcmp(summary, payload, size)) held = 0;
        memcpy(summary, payload, size);
        if (summary[0] > MAX_IMAGE) refuse(number, "the image is too large");
        else reply(IMAGE_HELD, number, &held, 4);
    } else if (kind == IMAGE_CHUNK && size >= 4) {
        if (!memcmp(payload, &held, 4) && held + size - 4 <= MAX_IMAGE) {
            memcpy(image + held, payload + 4, size - 4);
            held += size - 4;
        }
        reply(IMAGE_HELD, number, &held, 4);
    } else if (kind == IMAGE_USE) {
        if (held != summary[0] || held < VEHICLE_START + sizeof vehicle + 4 ||
            memcmp(image, "SAILTABL\1\0\0\0", 12) || crc32(image, held - 4) != summary[1]) {
            refuse(number, "that is not a whole table");
            return;
        }
        memcpy(&vehicle, image + VEHICLE_START, sizeof vehicle);
        has_table = 1;
        reply(IMAGE_IN_USE, number, payload, size < 16 ? size : 16);
    } else if (kind == STATE && size == sizeof(struct state)) {
        struct state state;
        memcpy(&state, payload, size);
        struct { struct command command; float compute_time; } out = {guide(&state), 0};
        if (!greeted) reply(RESTARTED, number, "", 0);
        else if (!has_table) refuse(number, "no table is active");
        else reply(COMMAND, number, &out, sizeof out.command + sizeof out.compute_time);
    } else {
        refuse(number, "this board does not take that");
    }
}

static void receive(const uint8_t *frame, size_t length) {
    uint8_t packet[MAX_FRAME];
    size_t size = 0, place = 0;
    while (place < length) {
        size_t code = frame[place];
        if (place + code > length) return;
        memcpy(packet + size, frame + place + 1, code - 1);
        size += code - 1;
        place += code;
        if (code < 0xFF && place < length) packet[size++] = 0;
    }
    if (size < 10 || packet[0] != 0x10 || (size_t)(packet[4] << 8 | packet[5]) != size - 7) return;
    uint32_t crc = 0;
    for (size_t i = size - 4; i < size; i++) crc = crc << 8 | packet[i];
    if (crc == crc32(packet, size - 4))
        answer(packet[1], (packet[2] & 0x3F) << 8 | packet[3], packet + 6, size - 10);
}

int main(int argc, char **argv) {
    struct termios settings;
    if (argc < 3 || (port = open(argv[2], O_RDWR | O_NOCTTY)) < 0 || tcgetattr(port, &settings)) {
        fprintf(stderr, "usage: board --port SERIAL_DEVICE\n");
        return 3;
    }
    cfmakeraw(&settings);
    cfsetspeed(&settings, B115200);
    tcsetattr(port, TCSANOW, &settings);

    uint8_t bytes[256], frame[MAX_FRAME];
    size_t length = 0;
    for (ssize_t count; (count = read(port, bytes, sizeof bytes)) > 0;) {
        for (ssize_t i = 0; i < count; i++) {
            if (bytes[i] == 0) {
                if (length <= MAX_FRAME) receive(frame, length);
                length = 0;
            } else if (length++ < MAX_FRAME) {
                frame[length - 1] = bytes[i];
            }
        }
    }
    return 0;
}
