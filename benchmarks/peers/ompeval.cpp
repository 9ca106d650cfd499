// OMPEval's side of benchmarks/cards.py. Each mode prints the best seconds of several runs.
//   ompeval ranks < CARDS       seven bytes for each hand
//   ompeval equity HAND FLOP... then also each equity against a random hand
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>
#include <iostream>
#include <iterator>

#include "omp/EquityCalculator.h"

template <class Work> double best_seconds(int repeats, Work work) {
    double best = 1e9;
    while (repeats--) {
        auto start = std::chrono::steady_clock::now();
        work();
        std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
        best = std::min(best, taken.count());
    }
    return best;
}

int main(int count, char **words) {
    if (count == 2) {
        std::vector<unsigned char> cards(std::istreambuf_iterator<char>(std::cin), {});
        std::vector<uint16_t> ranks(cards.size() / 7);
        omp::HandEvaluator evaluator;
        printf("%g\n", best_seconds(20, [&] {
            for (size_t i = 0; i < ranks.size(); i++) {
                omp::Hand hand = omp::Hand::empty();
                for (int j = 0; j < 7; j++) hand += omp::Hand(cards[7 * i + j]);
                ranks[i] = evaluator.evaluate(hand);
            }
        }));
        return *std::max_element(ranks.begin(), ranks.end()) == 0;
    }
    std::vector<omp::CardRange> ranges{words[2], "random"};
    std::vector<double> equities(count - 3);
    printf("%g\n", best_seconds(50, [&] {
        for (int i = 3; i < count; i++) {
            omp::EquityCalculator calculator;  // One that is used again answers for its old board.
            calculator.start(ranges, omp::CardRange::getCardMask(words[i]), 0, true, 0, {}, 0.2, 1);
            calculator.wait();
            equities[i - 3] = calculator.getResults().equity[0];
        }
    }));
    for (double equity : equities) printf("%.9f\n", equity);
}
