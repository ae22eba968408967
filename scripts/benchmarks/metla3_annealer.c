/* Anneals METLA-3 in scalar C, with the same moves as the JAX step, made one at a time.
 *
 * It keeps each token's winning sense and where its phrase matches the reference, and each sentence's order and
 * error. A sense rescores only the sentences in which a phrase really changes; a class or a mark, only those
 * whose order does. One chain runs to its end before the next begins. References hold at most 64 words.
 *
 * Compile with the sizes and prices that annealers.py lists.
 */
#include "annealing.h"

#define PHRASE_BITS 24
#define PHRASE_MASK ((1u << PHRASE_BITS) - 1)

typedef struct {
    uint32_t senses[CUES];
    int32_t classes[WORDS], marks[2][CLASSES], energy;
} Chain;

typedef struct {
    uint16_t targets[3];
    uint8_t length, covers;
    int32_t price;
} Phrase;

typedef struct {
    const Phrase *phrases;
    const int32_t *token_starts, *token_words, *token_sentences, *reference_starts, *references, *missing_prices;
    const int32_t *cue_starts, *cue_tokens, *token_cue_starts, *token_cues, *word_starts, *word_sentences;
    const int32_t *cue_prices, *spans, *members, *hands;
    const int32_t *turn_cue_starts, *turn_cues, *turn_word_starts, *turn_words;
} Data;

typedef struct {
    Mask matches[3];
    uint32_t sense;
    uint8_t length, covers;
} Token;

static Token tokens[TOKENS], old_tokens[TOKENS];
static uint8_t orders[TOKENS], new_orders[TOKENS];
static int32_t errors[SENTENCES], new_errors[SENTENCES], changed[SENTENCES], moved_tokens[TOKENS];

static void say(const Data *data, int at, uint32_t sense) {
    const Phrase *phrase = &data->phrases[sense & PHRASE_MASK];
    Token token = {{0}, sense, phrase->length, phrase->covers};
    int sentence = data->token_sentences[at], first = data->reference_starts[sentence];
    FOR_EACH(place, data->reference_starts, sentence)
        for (int word = 0; word < 3; word++)
            token.matches[word] |= (Mask)(data->references[place] == phrase->targets[word]) << (place - first);
    tokens[at] = token;
}

static uint32_t winner(const Chain *chain, const Data *data, int token) {
    uint32_t best = 0;
    FOR_EACH(at, data->token_cue_starts, token)
        if (chain->senses[data->token_cues[at]] > best) best = chain->senses[data->token_cues[at]];
    return best;
}

/* Joins phrases from the weakest boundary up, as an operator-precedence parser does. */
static int arrange(const Chain *chain, const Data *data, int sentence) {
    int first = data->token_starts[sentence], length = data->token_starts[sentence + 1] - first, open = 0;
    const int32_t *words = data->token_words + first;
    uint8_t next[LONGEST], heads[LONGEST], tails[LONGEST], boundaries[LONGEST], head = 0, differs = 0;
    for (int at = 0; at < length; at++) {
        int boundary = 255, tail = head = at;
        if (at + 1 < length) {
            int right = chain->marks[1][chain->classes[words[at]]];
            int left = chain->marks[0][chain->classes[words[at + 1]]];
            boundary = left > right ? left : right;
        }
        while (open && boundaries[open - 1] <= boundary) {
            if (boundaries[--open] & 1) next[tail] = heads[open], tail = tails[open];
            else next[tails[open]] = head, head = heads[open];
        }
        heads[open] = head, tails[open] = tail, boundaries[open++] = boundary;
    }
    for (int at = first; at < first + length; at++, head = next[head])
        differs |= (new_orders[at] = head) ^ orders[at];
    return differs;
}

static int error_of(const Data *data, int sentence, const uint8_t *order) {
    int first = data->token_starts[sentence], start = data->reference_starts[sentence];
    int wanted = data->reference_starts[sentence + 1] - start, length = 0, waiting = 0;
    uint8_t lengths[LONGEST];
    FOR_EACH(at, data->token_starts, sentence) {
        lengths[at - first] = waiting ? 0 : tokens[at].length;
        waiting = waiting ? waiting - 1 : tokens[at].covers;
    }
    Mask output[3 * LONGEST], unmatched = ~(Mask)0, said = 0, pairs = 0, before = 0;
    FOR_EACH(at, data->token_starts, sentence) { /* No branch on the length of a phrase. */
        memcpy(output + length, tokens[first + order[at]].matches, 3 * sizeof(Mask));
        length += lengths[order[at]];
    }
    for (int at = 0; at < length && at < wanted + SLACK; at++) {
        Mask hits = unmatched & output[at], unsaid = output[at] & ~said;
        unmatched = (unmatched + hits) | (unmatched - hits);
        said |= unsaid & -unsaid;
        pairs |= output[at] & before << 1;
        before = output[at];
    }
    int error = 0, in_order = __builtin_popcountll((Mask)~unmatched);
    for (Mask missing = ~said & ~(Mask)0 >> (8 * sizeof(Mask) - wanted); missing; missing &= missing - 1)
        error += data->missing_prices[start + __builtin_ctzll(missing)];
    return error + OUT_OF_ORDER * (wanted - in_order)
        + EXTRA * (2 * length - in_order - __builtin_popcountll(said)) / 2
        + (length > wanted ? TOO_LONG * (length - wanted) : TOO_SHORT * (wanted - length))
        + MISSING_PAIR * (wanted - 1 - __builtin_popcountll(pairs));
}

/* The move has been made, and has changed `count` sentences. Returns whether it stays. */
static int judge(Chain *chain, const Data *data, int count, const uint8_t *order, int price, float strictness,
                 float temperature) {
    int rise = 0;
    for (int at = 0; at < count; at++)
        rise += (new_errors[at] = error_of(data, changed[at], order)) - errors[changed[at]];
    if (!accepts(rise + (int)(strictness * price), temperature)) return 0;
    for (int at = 0; at < count; at++) {
        errors[changed[at]] = new_errors[at];
        if (order != orders) FOR_EACH(token, data->token_starts, changed[at]) orders[token] = order[token];
    }
    chain->energy += rise + price;
    return 1;
}

static int price_of(const Data *data, int cue, uint32_t sense) {
    int phrase = data->phrases[sense & PHRASE_MASK].price;
    return sense > PHRASE_MASK ? data->cue_prices[cue] + (phrase > 0 ? phrase : 0) : phrase;
}

static uint32_t drawn(const Data *data, int cue) {
    return data->hands[data->members[data->spans[2 * cue] + below(data->spans[2 * cue + 1])] * HAND + below(HAND)];
}

static void move_sense(Chain *chain, const Data *data, int cue, float strictness, float temperature) {
    uint32_t old = chain->senses[cue], rank = (1u + below(255)) << PHRASE_BITS;
    uint32_t sense = cue < WORDS ? drawn(data, cue)
        : !old                   ? rank | drawn(data, cue)
        : chance(0.6)            ? 0
        : chance(0.25 / 0.4)     ? (old & ~PHRASE_MASK) | drawn(data, cue)
                                 : rank | (old & PHRASE_MASK);
    if (sense == old) return;
    chain->senses[cue] = sense;
    int moved = 0, count = 0;
    FOR_EACH(at, data->cue_starts, cue) {
        int token = data->cue_tokens[at], sentence = data->token_sentences[token];
        uint32_t best = tokens[token].sense;
        uint32_t now = sense > best ? sense : old == best ? winner(chain, data, token) : best;
        if (now == best) continue;
        old_tokens[moved] = tokens[token], moved_tokens[moved++] = token;
        tokens[token].sense = now;
        if (!((now ^ best) & PHRASE_MASK)) continue;
        say(data, token, now);
        if (!count || changed[count - 1] != sentence) changed[count++] = sentence;
    }
    int price = price_of(data, cue, sense) - price_of(data, cue, old);
    if (judge(chain, data, count, orders, price, strictness, temperature)) return;
    chain->senses[cue] = old;
    while (moved--) tokens[moved_tokens[moved]] = old_tokens[moved];
}

static void move_class(Chain *chain, const Data *data, int word, float strictness, float temperature) {
    int old = chain->classes[word], class = chance(0.1) ? 0 : below(CLASSES), count = 0;
    if (class == old) return;
    chain->classes[word] = class;
    FOR_EACH(at, data->word_starts, word)
        if (arrange(chain, data, data->word_sentences[at])) changed[count++] = data->word_sentences[at];
    int price = CLASS_PRICE * ((class != 0) - (old != 0));
    if (!judge(chain, data, count, new_orders, price, strictness, temperature)) chain->classes[word] = old;
}

static void move_mark(Chain *chain, const Data *data, float temperature) {
    int class = below(CLASSES), count = 0;
    int32_t *mark = &chain->marks[below(2)][class], old = *mark, nudged = old + 2 * (below(5) - 2);
    *mark = !chance(0.3) ? below(32) : nudged < 0 ? 0 : nudged > 31 ? 31 : nudged;
    if (*mark == old) return;
    uint8_t is_touched[SENTENCES] = {0};
    for (int word = 1; word < WORDS; word++)
        if (chain->classes[word] == class) FOR_EACH(at, data->word_starts, word) is_touched[data->word_sentences[at]] = 1;
    for (int sentence = 0; sentence < SENTENCES; sentence++)
        if (is_touched[sentence] && arrange(chain, data, sentence)) changed[count++] = sentence;
    if (!judge(chain, data, count, new_orders, 0, 1, temperature)) *mark = old;
}

/* Each chain's energy comes in as its prior. Returns the number of moves. */
int64_t anneal(Chain *chains, int chain_count, const Data *data, int turns, int steps, float hot, float cold) {
    int64_t moves = 0;
    for (Chain *chain = chains; chain < chains + chain_count; chain++) {
        for (int token = 0; token < TOKENS; token++) say(data, token, winner(chain, data, token));
        for (int sentence = 0; sentence < SENTENCES; sentence++) {
            arrange(chain, data, sentence);
            chain->energy += errors[sentence] = error_of(data, sentence, new_orders);
        }
        memcpy(orders, new_orders, sizeof orders);
        for (int step = 1; step <= steps; step++) {
            float fraction = (float)step / steps, temperature = cooled(hot, cold, fraction);
            float strictness = powf(STRICTNESS, fmaxf(1 - fraction / 0.8f, 0));
            int turn = below(100) < MARK_STEPS_IN_100 ? 0 : 1 + below(turns - 1);
            if (turn == 0) move_mark(chain, data, temperature), moves++;
            FOR_EACH(at, data->turn_cue_starts, turn)
                move_sense(chain, data, data->turn_cues[at], strictness, temperature), moves++;
            FOR_EACH(at, data->turn_word_starts, turn)
                move_class(chain, data, data->turn_words[at], strictness, temperature), moves++;
        }
    }
    return moves;
}
