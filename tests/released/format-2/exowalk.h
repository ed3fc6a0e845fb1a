/* A whole controller for exowalk, as a shared library: C99, C++ or anything with a C interface.
 *
 *     exowalk header > exowalk.h
 *     cc -O2 -shared -fPIC mine.c -o mine.so
 *     exowalk walk --planner mine.so
 *
 * Twelve values are the left leg's and then the right's, from hip to ankle. Pairs of feet are left
 * and right. All is in SI units. What exowalk passes in stays valid until exowalk_stop returns.
 */
#ifndef EXOWALK_H
#define EXOWALK_H

#include <stdint.h>
#include <string.h>

#define EXOWALK_VERSION 1

#ifdef _WIN32
#define EXOWALK_EXPORT __declspec(dllexport)
#define EXOWALK_ONCE __declspec(selectany)
#else
#define EXOWALK_EXPORT __attribute__((visibility("default")))
#define EXOWALK_ONCE __attribute__((weak))
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* A library that was built against another version is refused. Other languages export it by hand. */
EXOWALK_EXPORT EXOWALK_ONCE int32_t exowalk_version = EXOWALK_VERSION;

enum { EXOWALK_DOUBLE, EXOWALK_LEFT, EXOWALK_RIGHT }; /* the feet that carry the body */

typedef struct {
    double time;               /* s since the start */
    double request;            /* the speed that the patient asks for; 1 is nominal */
    double angles[12], rates[12];
    double orientation[4];     /* the IMU's quaternion, w first */
    double gyro[3];            /* in the IMU's axes */
    double acceleration[3];    /* in the IMU's axes; at rest it is g, upward */
    double foot_forces[2];     /* normal to each sole */
    double foot_moments[2][2]; /* about x and y at each sole's centre */
} exowalk_readings;

/* Within its limit, a motor gives stiffness (angle - measured) + damping (rate - measured) + torque.
 * The command keeps its values between calls. It starts as the first posture, with the machine's
 * gains and no report. Set both gains to 0 for torques alone. */
typedef struct {
    double angles[12], rates[12], torques[12], stiffness[12], damping[12];
    int32_t step;    /* from 1; 0 if step, support and phase are not reported */
    int32_t support; /* a step is a double support and then a single one */
    double phase;    /* 0 to 1 in each support */
    double speed;    /* of the phase, 1 being nominal; if negative, it is found from the phase */
} exowalk_command;

typedef struct {
    double angles[12], rates[12], torques[12];
    double orientation[4], gyro[3]; /* what the IMU should read */
    double loads[2];                /* each foot's share of the weight */
    int32_t step, support;
    double phase, duration; /* of this support */
} exowalk_gait_point;

typedef struct {
    const char *name;
    const char *text; /* a string as it is, and any other value as JSON */
    double number;    /* NaN unless it is a number, true or false */
} exowalk_option;

/* The robot as the controller is told it, which is without the scenario's mismatch. */
typedef struct {
    const char *joint_names[12];
    double joint_ranges[12][2], torque_limits[12], stiffness[12], damping[12];
    double mass, half_sole[2];
    double flexibility;             /* rad per kN m, at each hip and ankle */
    const void *model;              /* an mjModel, of the MuJoCo release that exowalk runs on */
    const exowalk_gait_point *gait; /* by millisecond; NULL if no gait fits this robot */
    int32_t gait_size, gait_stride; /* the last gait_stride points repeat */
    const exowalk_option *options;  /* its variant's */
    int32_t option_count;
} exowalk_robot;

/* Filled with defaults, which exowalk_start may change. */
typedef struct {
    void *state;       /* handed back to each later call */
    double period;     /* s between calls, from 0.001 to 1 */
    double angles[12]; /* the posture to start from */
    const char *error; /* the reason, if exowalk_start fails */
} exowalk_setup;

/* Define these; only exowalk_control is required. Anything but 0 ends the run as an error. */
EXOWALK_EXPORT int32_t exowalk_start(const exowalk_robot *robot, exowalk_setup *setup);
EXOWALK_EXPORT int32_t exowalk_control(void *state, const exowalk_readings *readings,
                                       exowalk_command *command);
EXOWALK_EXPORT void exowalk_stop(void *state);

/* The nominal gait, so many s into the walk at nominal speed. */
static inline exowalk_gait_point exowalk_gait_at(const exowalk_robot *robot, double time) {
    int32_t tick = time > 0 ? (int32_t)(1000 * time + 1e-6) : 0;
    int32_t strides = tick < robot->gait_size ? 0 : (tick - robot->gait_size) / robot->gait_stride + 1;
    exowalk_gait_point point = robot->gait[tick - strides * robot->gait_stride];
    point.step += 2 * strides;
    if (1000 * time > tick) point.phase += (time - 0.001 * tick) / point.duration;
    return point;
}

static inline double exowalk_number(const exowalk_robot *robot, const char *name, double otherwise) {
    for (int32_t i = 0; i < robot->option_count; i++)
        if (!strcmp(robot->options[i].name, name)) return robot->options[i].number;
    return otherwise;
}

#ifdef __cplusplus
}
#endif
#endif
