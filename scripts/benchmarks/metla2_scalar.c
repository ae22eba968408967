// Computes METLA-2's fitness in scalar C, by a shift-reduce parse over ready-made tables and a bit-parallel LCS.
// WORDS, TARGETS, LONGEST, SENSES, FEATURES, PASSES and the prices come as macros.
#include <stdint.h>

enum { SLOTS = 3, ITEMS = 13, CATEGORIES = 15 };

typedef struct {
    uint8_t result, agrees, count;
    uint8_t order[ITEMS];  // 0 is the word, 1 to 6 are the slots, and 7 to 12 their ε slots.
    uint8_t inserts[2 * SLOTS];
} Frame;

// Senses are in the order of preference. Masks have a nibble for each: three slots, and a bit for being live.
typedef struct {
    uint16_t accepts[2][CATEGORIES], picked_by[CATEGORIES], live, wants, entries[SENSES][FEATURES];
    uint8_t frames[SENSES], feature;
} Word;

typedef struct {
    Word words[WORDS];
    Frame frames[15];
} Genome;

typedef struct {
    uint64_t matches[TARGETS];
    int32_t words[LONGEST], length, reference_length;
} Sentence;

typedef struct {
    const Word *word;
    uint16_t live, vacant[2], filled[2];
    uint8_t category, taken[2], arguments[2][SLOTS];
} Node;

typedef struct {
    const Genome *genome;
    Node nodes[LONGEST];
    uint16_t said[2 * LONGEST];
    int count;
} Work;

static inline int first_sense(unsigned live) { return __builtin_ctz(live) >> 2; }

static inline int category_of(const Genome *genome, const Node *node) {
    return genome->frames[node->word->frames[first_sense(node->live)]].result;
}

// Returns the phrase's feature. The word's own place is filled in once that is known.
static int say(Work *work, const Node *node) {
    int sense = first_sense(node->live), feature = node->word->feature;
    if (!(node->taken[0] | node->taken[1])) {
        work->said[work->count++] = node->word->entries[sense][feature];
        return feature;
    }
    const Frame *frame = &work->genome->frames[node->word->frames[sense]];
    int argument[2 * SLOTS], present = 0, word_place = 0;
    for (int side = 0; side < 2; side++)
        for (unsigned slots = node->filled[side] >> 4 * sense & 7, nth = 0; slots; slots &= slots - 1) {
            int slot = SLOTS * side + __builtin_ctz(slots);
            argument[slot] = node->arguments[side][nth++];
            present |= 1 << slot;
        }
    for (int at = 0; at < frame->count; at++) {
        int item = frame->order[at] - 1;
        if (item < 0) {
            word_place = work->count++;
        } else if (item >= 2 * SLOTS) {
            if (present >> (item - 2 * SLOTS) & 1) work->said[work->count++] = frame->inserts[item - 2 * SLOTS];
        } else if (present >> item & 1) {
            int found = say(work, &work->nodes[argument[item]]);
            if (item == frame->agrees) feature = found;
        }
    }
    work->said[word_place] = node->word->entries[sense][feature];
    return feature;
}

static int error_of(const Genome *genome, const Sentence *sentence) {
    Work work;
    work.genome = genome, work.count = 0;
    uint8_t free_words[LONGEST], stack[LONGEST];
    int fragments = sentence->length;
    unsigned wanted = 0;
    for (int at = 0; at < fragments; at++) {
        const Word *word = &genome->words[sentence->words[at]];
        unsigned picked = 0;
        if (word->live != 8)
            for (; wanted; wanted &= wanted - 1) picked |= word->picked_by[__builtin_ctz(wanted)];
        Node *node = &work.nodes[at];
        *node = (Node){word, picked ? picked : word->live, {0x7777, 0x7777}};
        node->category = category_of(genome, node);
        wanted = word->wants, free_words[at] = at;
    }
    for (int pass = 0; pass < PASSES && fragments > 1; pass++) {
        int side = pass & 1, height = 0;
        for (int step = 0; step < fragments; step++) {
            int at = free_words[side ? fragments - 1 - step : step];
            Node *node = &work.nodes[at];
            while (height) {
                unsigned open = node->vacant[side] & (node->live - (node->live >> 3));
                unsigned found = node->word->accepts[side][work.nodes[stack[height - 1]].category] & open;
                if (!found) break;
                unsigned guarded = found | 0x8888, up_to_lowest = guarded ^ (guarded - 0x1111);
                node->live = ~up_to_lowest & 0x8888;
                node->filled[side] |= found & up_to_lowest;
                node->vacant[side] &= ~up_to_lowest;
                node->arguments[side][node->taken[side]++] = stack[--height];
                node->category = category_of(genome, node);
            }
            stack[height++] = at;
        }
        fragments = height;
        for (int at = 0; at < height; at++) free_words[at] = stack[side ? height - 1 - at : at];
    }
    for (int at = 0; at < fragments; at++) say(&work, &work.nodes[free_words[at]]);

    uint64_t unmatched = ~0ULL, used = 0;
    int said = 0;
    for (int at = 0; at < work.count; at++) {
        uint64_t matches = sentence->matches[work.said[at]], hits = unmatched & matches, unused = matches & ~used;
        unmatched = (unmatched + hits) | (unmatched - hits);
        used |= unused & -unused;
        said += work.said[at] != 0;
    }
    int wanted_words = sentence->reference_length, present = __builtin_popcountll(used);
    return OUT_OF_ORDER * (wanted_words - __builtin_popcountll(~unmatched)) + ABSENT * (wanted_words - present) +
           EXTRA * (said - present) + FRAGMENT * (fragments - 1);
}

void score(const Genome *genomes, int chains, const Sentence *sentences, int count, int32_t *errors) {
    for (int chain = 0; chain < chains; chain++)
        for (int number = 0; number < count; number++) *errors++ = error_of(&genomes[chain], &sentences[number]);
}
