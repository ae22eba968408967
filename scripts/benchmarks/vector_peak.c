/* Adds integers independently on the widest vectors, with no memory traffic: the most that a core can do. */
#include <stdint.h>

typedef uint32_t Vector __attribute__((vector_size(__BIGGEST_ALIGNMENT__)));

#define EACH(step) step(0) step(1) step(2) step(3) step(4) step(5) step(6) step(7) step(8) step(9) step(10) step(11)
#define DECLARE(n) Vector sum##n = {n};
#ifdef __aarch64__
#define ADD(n) sum##n += one; __asm__ volatile("" : "+w"(sum##n));
#else
#define ADD(n) sum##n += one; __asm__ volatile("" : "+v"(sum##n));
#endif

int vector_bytes(void) { return sizeof(Vector); }

/* Makes 12 additions in each round. */
void add(int rounds) {
    Vector one = {rounds};
    EACH(DECLARE)
    for (int round = 0; round < rounds; round++) { EACH(ADD) }
}
