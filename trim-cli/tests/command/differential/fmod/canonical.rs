//! Results in a form that does not depend on the order of commutative arguments.

const COMMUTATIVE: &[&str] = &["_&_", "_`,_", "_+_", "_*_", "sd", "_and_", "_or_", "_xor_"];

/// `result`, which is `SORT: TERM` in prefix notation, with commutative arguments sorted.
pub(super) fn canonical(result: &str, is_mix_commutative: bool) -> String {
    let (sort, term) = result.split_once(": ").expect("a result has a sort");
    let is_commutative =
        |name: &str| COMMUTATIVE.contains(&name) || is_mix_commutative && name == "mix";
    // Each application that is still open: its operator, and its arguments so far.
    let mut open: Vec<(String, Vec<String>)> = Vec::new();
    let mut current = String::new();
    for character in term.chars() {
        match character {
            _ if current.ends_with('`') => current.push(character),
            '(' => open.push((std::mem::take(&mut current), Vec::new())),
            ',' if let Some((_, args)) = open.last_mut() => args.push(std::mem::take(&mut current)),
            ')' if let Some((name, mut args)) = open.pop() => {
                args.push(current);
                if is_commutative(&name) {
                    args.sort();
                }
                current = format!("{name}({})", args.join(", "));
            }
            ' ' => {}
            _ => current.push(character),
        }
    }
    format!("{sort}: {current}")
}

#[test]
fn only_commutative_arguments_are_sorted() {
    let result = canonical("Bag: _&_(key(b, a), el(mix(e, a)), _`,_(y, x))", false);
    assert_eq!(result, "Bag: _&_(_`,_(x, y), el(mix(e, a)), key(b, a))");
}
