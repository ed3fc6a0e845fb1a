/* The whole controller of controller.py, in C.
 *
 *     exowalk header > exowalk.h
 *     cc -O2 -shared -fPIC -I. examples/controller.c -o ankles.so -lm
 *     exowalk walk --planner ankles.so --magnitude 0.8 --duration 0.5
 */
#include <math.h>
#include <stdlib.h>

#include "exowalk.h"

#define PERIOD 0.002 /* s */

typedef struct {
    const exowalk_robot *robot;
    double stiffness, damping; /* N m per rad, and per rad/s, of the pelvis's sway */
    double clock, speed;       /* s into the gait, and how fast it is played */
} Ankles;

static double tilt(const double *q, int axis) { /* about x or y */
    return axis ? 2 * (q[0] * q[2] - q[1] * q[3]) : 2 * (q[0] * q[1] + q[2] * q[3]);
}

int32_t exowalk_start(const exowalk_robot *robot, exowalk_setup *setup) {
    Ankles *self = robot->gait ? (Ankles *)calloc(1, sizeof *self) : NULL;
    if (!self) {
        setup->error = "it needs a gait that fits the robot";
        return 1;
    }
    self->robot = robot;
    self->stiffness = exowalk_number(robot, "stiffness", 2000);
    self->damping = exowalk_number(robot, "damping", 500);
    self->speed = 1;
    setup->state = self;
    setup->period = PERIOD;
    return 0;
}

int32_t exowalk_control(void *state, const exowalk_readings *readings, exowalk_command *command) {
    Ankles *self = (Ankles *)state;
    self->speed += 10 * PERIOD * (fmin(fmax(readings->request, 0.85), 1.15) - self->speed);
    exowalk_gait_point now = exowalk_gait_at(self->robot, self->clock);
    self->clock += self->speed * PERIOD;

    for (int joint = 0; joint < 12; joint++) {
        command->angles[joint] = now.angles[joint];
        command->rates[joint] = self->speed * now.rates[joint];
        command->torques[joint] = now.torques[joint];
    }
    for (int axis = 0; axis < 2; axis++) {
        double sway = tilt(readings->orientation, axis) - tilt(now.orientation, axis);
        double rate = readings->gyro[axis] - self->speed * now.gyro[axis];
        for (int leg = 0; leg < 2; leg++) /* a leg's last joint rolls the foot */
            command->torques[6 * leg + 5 - axis] +=
                now.loads[leg] * (self->stiffness * sway + self->damping * rate);
    }
    command->step = now.step;
    command->support = now.support;
    command->phase = now.phase;
    command->speed = self->speed;
    return 0;
}

void exowalk_stop(void *state) { free(state); }
