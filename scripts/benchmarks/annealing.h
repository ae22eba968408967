/* The two scalar annealers share these random numbers, this cooling and the Metropolis rule. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#define ENERGY_UNIT 100
#define FOR_EACH(at, starts, row) for (int at = (starts)[row]; at < (starts)[(row) + 1]; at++)

static uint64_t random_state;

/* A Weyl sequence through one folded multiplication, which is about as cheap as a generator can be. */
static inline uint32_t random_bits(void) {
    random_state += 0x9E3779B97F4A7C15ULL;
    __uint128_t product = (__uint128_t)random_state * (random_state ^ 0xD1B54A32D192ED03ULL);
    return (uint32_t)(product >> 64 ^ product);
}

static inline int below(int limit) { return (uint64_t)random_bits() * limit >> 32; }

static inline int chance(double share) { return random_bits() < (uint32_t)(share * 4294967296.0); }

static inline float cooled(float hot, float cold, float fraction) {
    return ENERGY_UNIT * hot * powf(cold / hot, fraction);
}

/* Most moves are settled without the exponential. */
static inline int accepts(int rise, float temperature) {
    return rise <= 0 || (rise < 17 * temperature && random_bits() * 0x1p-32f < expf(-rise / temperature));
}
