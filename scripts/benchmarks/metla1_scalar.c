/* Computes METLA-1's fitness in scalar C, as the baseline that the JAX kernel is timed against.
 *
 * It does only the work that a sentence needs, which a vector kernel cannot. Sizes are compile-time
 * constants, a genome is contiguous, phrases are bit masks, a lone word skips the recursion, and each
 * output word advances a bit-parallel LCS through a table of matches made once for the corpus.
 * Sentences and references hold at most 62 words.
 *
 * Compile with -DRULES= -DPARTS= -DDICTIONARIES= -DDEPTH= -DWORDS= -DTARGETS= -DLONGEST=.
 */
#include <stdint.h>

typedef struct {
    uint32_t markers[WORDS][PARTS - 1];
    int32_t entries[DICTIONARIES][WORDS]; /* With inherited entries already filled in. */
    int32_t children[RULES][PARTS];
    int32_t order[RULES][PARTS];
    int32_t dictionary[RULES];
} Genome;

typedef struct {
    uint64_t matches[TARGETS]; /* Bit j: this target word is word j of the reference. None for ε. */
    int32_t words[LONGEST];
    int32_t length, reference_length;
} Sentence;

/* Passed and returned by value, so that it lives in two registers. */
typedef struct {
    uint64_t unmatched, length;
} Output;

static inline Output say(Output output, const Genome *genome, const Sentence *sentence, int rule, int word) {
    int target = genome->entries[genome->dictionary[rule]][word];
    uint64_t hits = output.unmatched & sentence->matches[target];
    return (Output){(output.unmatched + hits) | (output.unmatched - hits), output.length + (target != 0)};
}

#ifdef SCAN_FOR_MARKERS
static inline int find_marker(const Genome *genome, const Sentence *sentence, const uint64_t *marked,
                              int rule, int cut, int from, int to) {
    while (from < to && !(genome->markers[sentence->words[from]][cut] >> rule & 1)) from++;
    return from < to ? from : to;
}
#else
static inline int find_marker(const Genome *genome, const Sentence *sentence, const uint64_t *marked,
                              int rule, int cut, int from, int to) {
    int at = from + __builtin_ctzll(marked[cut * RULES + rule] >> from | 1ULL << 63);
    return at < to ? at : to;
}
#endif

static Output translate(Output output, const Genome *genome, const Sentence *sentence,
                        const uint64_t *marked, int rule, int from, int to, int depth) {
    for (; depth < DEPTH && to - from > 1; depth++) {
        int bounds[PARTS + 1] = {from};
        for (int cut = 0; cut < PARTS - 1; cut++)
            bounds[cut + 1] = find_marker(genome, sentence, marked, rule, cut, bounds[cut] + (cut > 0), to);
        bounds[PARTS] = to;

        if (bounds[1] == to || (bounds[1] == from && bounds[2] == to)) { /* Undivided: no call needed. */
            rule = genome->children[rule][bounds[1] == from];
            continue;
        }
        int first_empty = PARTS;
        for (int part = PARTS - 1; part >= 0; part--)
            first_empty = bounds[part] == bounds[part + 1] ? part : first_empty;
        for (int place = 0; place < PARTS; place++) {
            int part = genome->order[rule][place], child = genome->children[rule][part];
            int size = bounds[part + 1] - bounds[part];
            if (size > 1)
                output = translate(output, genome, sentence, marked, child, bounds[part], bounds[part + 1],
                                   depth + 1);
            else if (size == 1 || part == first_empty)
                output = say(output, genome, sentence, child, size ? sentence->words[bounds[part]] : 0);
        }
        return output;
    }
    for (; from < to; from++) output = say(output, genome, sentence, rule, sentence->words[from]);
    return output;
}

static inline Output output_of(const Genome *genome, const Sentence *sentence) {
    uint64_t marked[(PARTS - 1) * RULES] = {0};
#ifndef SCAN_FOR_MARKERS
    for (int at = 0; at < sentence->length; at++)
        for (int cut = 0; cut < PARTS - 1; cut++)
            for (uint64_t rule = 0; rule < RULES; rule++)
                marked[cut * RULES + rule] |= ((uint64_t)genome->markers[sentence->words[at]][cut] >> rule & 1) << at;
#endif
    return translate((Output){~0ULL, 0}, genome, sentence, marked, 0, 0, sentence->length, 0);
}

/* errors[genome][sentence] = the words to insert or delete. */
void score(const Genome *genomes, int genome_count, const Sentence *sentences, int sentence_count,
           int32_t *errors) {
    for (const Genome *genome = genomes; genome < genomes + genome_count; genome++)
        for (const Sentence *sentence = sentences; sentence < sentences + sentence_count; sentence++) {
            Output output = output_of(genome, sentence);
            *errors++ = output.length + sentence->reference_length - 2 * __builtin_popcountll(~output.unmatched);
        }
}
