//! Results in a form that does not depend on the order of commutative arguments.

/// `result`, which is `SORT: TERM` in prefix notation, with commutative arguments sorted.
pub(super) fn canonical(result: &str, commutative: &[&str]) -> String {
    let (sort, term) = result.split_once(": ").expect("a result has a sort");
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
                if commutative.contains(&name.as_str()) {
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
    let result = canonical(
        "Bag: _&_(key(b, a), el(mix(e, a)), _`,_(y, x))",
        &["_&_", "_`,_"],
    );
    assert_eq!(result, "Bag: _&_(_`,_(x, y), el(mix(e, a)), key(b, a))");
}
