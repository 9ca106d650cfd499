/* A heads-up no-limit bot that plays, and that answers queries.
 *
 *     cc -O2 -o query_bot query_bot.c
 *     query_bot HOST PORT    plays
 *     query_bot --serve      answers queries on its standard streams
 *
 * Both go through `choices`, so it plays what it reveals. query_bot.py is the same bot. */
#define _XOPEN_SOURCE 700

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

enum { STACK = 20000, BIG_BLIND = 100, STRENGTHS = 4, LINE = 4096 };

static const char RANKS[] = "23456789TJQKA", SUITS[] = "cdhs";

/* By strength: the chances to fold, call and raise. */
static const double UNOPENED[STRENGTHS][3] = {
    {0, 0.85, 0.15}, {0, 0.8, 0.2}, {0, 0.4, 0.6}, {0, 0.2, 0.8}};
static const double FACING_A_BET[STRENGTHS][3] = {
    {0.7, 0.25, 0.05}, {0.2, 0.75, 0.05}, {0.05, 0.8, 0.15}, {0, 0.4, 0.6}};

typedef struct {
    int actor; /* -1 once the hand is over. */
    int faces_bet, can_raise, raise_to;
    int holes[4], num_holes, board[5], num_board; /* A card is rank * 4 + suit. */
} State;

static void read_betting(const char *text, State *state) {
    int spent[2] = {BIG_BLIND, BIG_BLIND / 2}, most = BIG_BLIND;
    int actor = 1, round = 0, actions = 0, is_over = 0;
    for (; *text != ':'; text++) {
        if (*text == '/') {
            actor = actions = 0;
            round++;
        } else if (strchr("fcr", *text)) {
            if (*text == 'r') most = atoi(text + 1);
            spent[actor] = most;
            is_over = *text == 'f' || (*text == 'c' && actions && (round == 3 || most == STACK));
            actor = 1 - actor;
            actions++;
        }
    }
    state->actor = is_over ? -1 : actor;
    state->faces_bet = spent[actor] < most;
    state->can_raise = most < STACK;
    state->raise_to = 3 * most < STACK ? 3 * most : STACK; /* The pot. */
}

/* A STATE or MATCHSTATE line ends with the betting and the cards. */
static State read_state(const char *line) {
    State state = {0};
    const char *cards = strrchr(line, ':'), *betting = cards - 1;
    while (*betting != ':') betting--;
    read_betting(betting + 1, &state);
    for (int on_board = 0; *++cards;) {
        on_board |= *cards == '/';
        if (strchr(RANKS, *cards)) {
            int card = 4 * (strchr(RANKS, cards[0]) - RANKS) + (strchr(SUITS, cards[1]) - SUITS);
            if (on_board) state.board[state.num_board++] = card;
            else state.holes[state.num_holes++] = card;
        }
    }
    return state;
}

static int strength(const State *state, int first_card, int second_card) {
    int first = first_card / 4, second = second_card / 4, matches = first == second;
    if (!state->num_board) return matches ? 3 : (first >= 8) + (second >= 8);
    for (int i = 0; i < state->num_board; i++)
        matches += (state->board[i] / 4 == first) + (state->board[i] / 4 == second);
    if (matches) return matches > 1 ? 3 : 2;
    return first == 12 || second == 12;
}

static void choices(const State *state, int level, double odds[3]) {
    memcpy(odds, state->faces_bet ? FACING_A_BET[level] : UNOPENED[level], 3 * sizeof(double));
    if (!state->can_raise) {
        odds[1] += odds[2];
        odds[2] = 0;
    }
}

static int play(const char *host, const char *port) {
    struct addrinfo wanted = {.ai_socktype = SOCK_STREAM}, *address;
    const char *seed = getenv("ACPC_SEED");
    char line[LINE];
    int dealer = -1, on = 1;
    if (getaddrinfo(host, port, &wanted, &address) ||
        (dealer = socket(address->ai_family, SOCK_STREAM, 0)) < 0 ||
        connect(dealer, address->ai_addr, address->ai_addrlen)) {
        fprintf(stderr, "cannot connect to %s:%s\n", host, port);
        return 1;
    }
    setsockopt(dealer, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
    srand48(seed ? atol(seed) : time(NULL));
    dprintf(dealer, "VERSION:2.0.0\r\n");
    for (FILE *states = fdopen(dealer, "r"); fgets(line, LINE, states);) {
        line[strcspn(line, "\r\n")] = '\0';
        if (strncmp(line, "MATCHSTATE:", 11)) continue;
        State state = read_state(line);
        if (state.actor != atoi(line + 11)) continue;
        double odds[3], mark = drand48();
        choices(&state, strength(&state, state.holes[0], state.holes[1]), odds);
        if (mark < odds[0]) dprintf(dealer, "%s:f\r\n", line);
        else if (mark < 1 - odds[2]) dprintf(dealer, "%s:c\r\n", line);
        else dprintf(dealer, "%s:r%d\r\n", line, state.raise_to);
    }
    return 0;
}

static void answer_for_all_hands(const State *state) {
    char rows[STRENGTHS][64], is_out[52] = {0};
    double odds[3];
    for (int level = 0; level < STRENGTHS; level++) { /* printf is slow, so a row is made once. */
        choices(state, level, odds);
        sprintf(rows[level], "???? %g %g %g", odds[0], odds[1], odds[2]);
    }
    for (int i = 0; i < state->num_board; i++) is_out[state->board[i]] = 1;
    printf("ACTIONS f c r%d\n", state->raise_to);
    for (int first = 0; first < 52; first++)
        for (int second = 0; second < first; second++) {
            if (is_out[first] || is_out[second]) continue;
            char *row = rows[strength(state, first, second)];
            row[0] = RANKS[first / 4], row[1] = SUITS[first % 4];
            row[2] = RANKS[second / 4], row[3] = SUITS[second % 4];
            puts(row);
        }
    puts("END");
}

static int serve(void) {
    static char buffer[1 << 16];
    char line[LINE];
    setvbuf(stdout, buffer, _IOFBF, sizeof(buffer));
    for (; fgets(line, LINE, stdin); fflush(stdout)) {
        if (!strncmp(line, "QUERIES:", 8)) {
            puts("QUERIES:1 all-hands one-hand ignores-suit-names");
            continue;
        }
        State state = read_state(line);
        if (!state.num_holes) {
            answer_for_all_hands(&state);
            continue;
        }
        double odds[3];
        choices(&state, strength(&state, state.holes[0], state.holes[1]), odds);
        printf("f %g c %g r%d %g\n", odds[0], odds[1], state.raise_to, odds[2]);
    }
    return 0;
}

int main(int argc, char **argv) {
    if (argc == 2 && !strcmp(argv[1], "--serve")) return serve();
    if (argc == 3) return play(argv[1], argv[2]);
    fprintf(stderr, "usage: %s HOST PORT | --serve\n", argv[0]);
    return 1;
}
