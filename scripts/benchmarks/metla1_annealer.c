/* Anneals METLA-1 in scalar C, with the same moves as the JAX step, made one at a time.
 *
 * It keeps each sentence's error, rescores only the sentences that hold the word that moved, and rescores
 * nothing for a move that changes nothing. One chain runs to its end before the next begins.
 *
 * Compile as metla1_scalar.c, and with -DSENTENCES= -DPOOL= -DRULE_MOVES_IN_100= and the three prices.
 */
#include "annealing.h"
#include "metla1_scalar.c"

#define INHERIT -1

typedef struct {
    Genome genome;
    int32_t raw_entries[DICTIONARIES][WORDS]; /* These may be INHERIT. */
    int32_t energy;
} Chain;

typedef struct {
    const Sentence *sentences;
    const int32_t *word_starts, *word_sentences; /* Every sentence holds word 0. */
    const int32_t *round_starts, *round_words, *pool;
} Data;

static int32_t errors[SENTENCES], proposed[SENTENCES];

static int error_of(const Genome *genome, const Sentence *sentence) {
    Output output = output_of(genome, sentence);
    int shared = __builtin_popcountll(~output.unmatched);
    return (sentence->reference_length - shared) * ENERGY_UNIT + (output.length - shared) * EXTRA_WORD_PRICE;
}

/* The move has been made. Returns whether it stays. */
static int judge(Chain *chain, const Data *data, int word, int rise, float temperature) {
    FOR_EACH(at, data->word_starts, word) {
        int number = data->word_sentences[at];
        proposed[number] = error_of(&chain->genome, &data->sentences[number]);
        rise += proposed[number] - errors[number];
    }
    if (!accepts(rise, temperature)) return 0;
    FOR_EACH(at, data->word_starts, word) errors[data->word_sentences[at]] = proposed[data->word_sentences[at]];
    chain->energy += rise;
    return 1;
}

static void set_entry(Chain *chain, int dictionary, int word, int target) {
    chain->raw_entries[dictionary][word] = target;
    for (int each = 0; each < DICTIONARIES; each++) {
        int entry = chain->raw_entries[each][word];
        chain->genome.entries[each][word] = entry == INHERIT ? chain->raw_entries[0][word] : entry;
    }
}

static int entry_price(int dictionary, int word, int target) {
    return ((dictionary > 0 && target != INHERIT) + (word == 0 && target > 0)) * EXCEPTION_PRICE;
}

static void move_entry(Chain *chain, const Data *data, int word, float temperature) {
    int dictionary = chance(0.3) ? 0 : below(DICTIONARIES), old = chain->raw_entries[dictionary][word];
    int target = dictionary > 0 && chance(0.3) ? INHERIT : data->pool[word * POOL + below(POOL)];
    if (target == old) return;
    set_entry(chain, dictionary, word, target);
    int rise = entry_price(dictionary, word, target) - entry_price(dictionary, word, old);
    if (!judge(chain, data, word, rise, temperature)) set_entry(chain, dictionary, word, old);
}

static void move_marker(Chain *chain, const Data *data, int word, float temperature) {
    uint32_t *markers = &chain->genome.markers[word][below(PARTS - 1)], rule = below(RULES);
    uint32_t later = *markers >> rule << rule, flip = later && chance(0.3) ? later & -later : 1u << rule;
    *markers ^= flip;
    if (!judge(chain, data, word, *markers & flip ? MARKER_PRICE : -MARKER_PRICE, temperature)) *markers ^= flip;
}

static void replace(Chain *chain, const Data *data, int32_t *gene, int value, float temperature) {
    int old = *gene;
    *gene = value;
    if (value != old && !judge(chain, data, 0, 0, temperature)) *gene = old;
}

static void move_rule(Chain *chain, const Data *data, float temperature) {
    int kind = below(8), rule = below(RULES);
    if (kind < 4) {
        replace(chain, data, &chain->genome.children[rule][below(PARTS)], below(RULES), temperature);
    } else if (kind < 6) {
        int32_t *order = chain->genome.order[rule];
        int one = below(PARTS), other = (one + 1 + below(PARTS - 1)) % PARTS;
        int first = order[one], second = order[other];
        order[one] = second, order[other] = first;
        if (!judge(chain, data, 0, 0, temperature)) order[one] = first, order[other] = second;
    } else if (kind == 6) {
        replace(chain, data, &chain->genome.dictionary[rule], below(DICTIONARIES), temperature);
    } else {
        move_entry(chain, data, 0, temperature);
    }
}

/* Each chain's energy comes in as its prior. Returns the number of moves. */
int64_t anneal(Chain *chains, int chain_count, const Data *data, int rounds, int steps, float hot, float cold) {
    int64_t moves = 0;
    for (Chain *chain = chains; chain < chains + chain_count; chain++) {
        for (int number = 0; number < SENTENCES; number++)
            chain->energy += errors[number] = error_of(&chain->genome, &data->sentences[number]);
        for (int step = 1; step <= steps; step++) {
            float temperature = cooled(hot, cold, (float)step / steps);
            int round = below(100) < RULE_MOVES_IN_100 ? 0 : 1 + below(rounds - 1);
            FOR_EACH(at, data->round_starts, round) {
                int word = data->round_words[at];
                if (word == 0) move_rule(chain, data, temperature);
                else if (chance(0.4)) move_entry(chain, data, word, temperature);
                else move_marker(chain, data, word, temperature);
                moves++;
            }
        }
    }
    return moves;
}
