// The turn subgame of benchmarks/solvers.py, for postflop-solver. Any argument asks for 16 bits.
use postflop_solver::*;

fn main() {
    let sizes = BetSizeOptions::try_from(("50%, 100%, a", "50%, 100%, a")).unwrap();
    let betting = TreeConfig {
        initial_state: BoardState::Turn,
        starting_pot: 200,
        effective_stack: 900,
        turn_bet_sizes: [sizes.clone(), sizes.clone()],
        river_bet_sizes: [sizes.clone(), sizes],
        ..Default::default()
    };
    let cards = CardConfig {
        range: [Range::ones(), Range::ones()],
        flop: flop_from_str("Td9d6h").unwrap(),
        turn: card_from_str("Qc").unwrap(),
        river: NOT_DEALT,
    };
    let mut game = PostFlopGame::with_config(cards, ActionTree::new(betting).unwrap()).unwrap();
    game.allocate_memory(std::env::args().len() > 1);
    assert!(solve(&mut game, 10_000, 1.0, false) <= 1.0);
}
