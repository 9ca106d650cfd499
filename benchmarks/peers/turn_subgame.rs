// The turn subgames of benchmarks/solvers.py for postflop-solver, solved to 0.5% of the pot.
//   turn_subgame [half]            full ranges on Td9d6hQc
//   turn_subgame [half] ENDGAME    a turn endgame of Libratus, from its file
// To compare with ours, it prints the slots of both rounds, and then the first player's value.
use postflop_solver::*;

const STACK: i32 = 20_000; // In the endgames, before the hand.

/// The weights are for pairs of cards in dictionary order, with the suits in the order s h d c.
fn libratus_range(weights: &[f32]) -> Range {
    let card = |number: u8| number / 4 * 4 + 3 - number % 4;
    let pairs = (0..52).flat_map(|low| (low + 1..52).map(move |high| (card(low), card(high))));
    Range::from_hands_weights(&pairs.collect::<Vec<_>>(), weights).unwrap()
}

/// The actions of the decisions from here on, as [turn, river].
fn count_actions(tree: &mut ActionTree, mut round: usize, counts: &mut [usize; 2]) {
    if tree.is_terminal_node() {
        return;
    }
    round += tree.is_chance_node() as usize;
    let (line, actions) = (tree.history().to_vec(), tree.available_actions().to_vec());
    for action in actions {
        counts[round] += 1;
        tree.play(action).unwrap();
        count_actions(tree, round, counts);
        tree.apply_history(&line).unwrap();
    }
}

fn main() {
    let (mut board, mut pot, mut stack) = ("Td9d6hQc".to_string(), 200, 900);
    let (mut range, mut raises) = ([Range::ones(), Range::ones()], "50%, 100%, a");
    if let Some(path) = std::env::args().skip(1).find(|word| word != "half") {
        let text = std::fs::read_to_string(path).unwrap();
        let after = |key| text.split_whitespace().skip_while(move |&word| word != key).skip(1);
        let weights: Vec<f32> = after("-reach").map(|word| word.parse().unwrap()).collect();
        board = after("-board").next().unwrap().to_string();
        pot = after("-pot").next().unwrap().parse().unwrap();
        range = [libratus_range(&weights[..1326]), libratus_range(&weights[1326..])];
        (stack, raises) = (STACK - pot / 2, "100%, a");
    }
    let sizes = BetSizeOptions::try_from(("50%, 100%, a", raises)).unwrap();
    let mut tree = ActionTree::new(TreeConfig {
        initial_state: BoardState::Turn,
        starting_pot: pot,
        effective_stack: stack,
        turn_bet_sizes: [sizes.clone(), sizes.clone()],
        river_bet_sizes: [sizes.clone(), sizes],
        ..Default::default()
    })
    .unwrap();
    let mut counts = [0, 0];
    count_actions(&mut tree, 0, &mut counts);
    println!("{} {}", counts[0], counts[1]);
    let cards = CardConfig {
        range,
        flop: flop_from_str(&board[..6]).unwrap(),
        turn: card_from_str(&board[6..]).unwrap(),
        river: NOT_DEALT,
    };
    let mut game = PostFlopGame::with_config(cards, tree).unwrap();
    game.allocate_memory(std::env::args().any(|word| word == "half"));
    let target = pot as f32 / 200.0;
    assert!(solve(&mut game, 10_000, target, false) <= target);
    println!("{}", compute_current_ev(&game)[0]);
}
