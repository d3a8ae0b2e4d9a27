//! A call that uses every kind of cell and of conversion, for tests that make its allocations fail.

use fun_runtime::Error;

fun_runtime::include_fun!("tests/boundary/everything.fun");

fn echo(text: String, numbers: Vec<i64>) -> (String, Vec<i64>) {
    (text, numbers)
}

/// Runs `starve` once the arguments are made, and `feed` before the results are checked. Only Fun and the
/// boundary allocate in between.
///
/// # Errors
///
/// That of the call that failed.
///
/// # Panics
///
/// If a result is wrong.
pub fn run(starve: impl FnOnce(), feed: impl FnOnce()) -> Result<(), Error> {
    let add = |amount: i64| move |x| x + amount;
    let (words, pairs, steps) = (vec!["m", "c", "x"], vec![(0, "a"), (1, "k")], vec![add(3), add(-2)]);
    starve();
    let results = try_plant(words).and_then(|tree| {
        let (texts, items, wide, last) = try_mix(tree, pairs, steps, Some, 3)?;
        Ok((texts, items, wide, last.try_call(10)?, try_counting(5)?.try_tail()?.try_head()?))
    });
    feed();
    let (texts, items, wide, last, second) = results?;
    assert_eq!(texts, ["45", "rrr", "0.5é", "ck24mx"]);
    assert_eq!((items, last, second), (vec![Some(3); 2], 16, 10));
    let tree = r#"Node(Node(Leaf, "c", Leaf), "m", Node(Leaf, "x", Leaf))"#;
    assert_eq!(format!("{wide:?}"), format!(r#"Wide(320, 0.5, "24", [3, 2, 1], {tree}, 'w', Some(3))"#));
    Ok(())
}
