//! The OBJ3 examples of the manual: an `obj` block runs without error, and prints the `output` block after it.

use std::path::Path;

use crate::run;

#[test]
fn the_examples_print_what_the_manual_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let pages = std::fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    let mut checked = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks: Vec<(&str, &str)> = text
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.split_once('\n'))
            .collect();
        for (index, (_, spec)) in blocks
            .iter()
            .enumerate()
            .filter(|(_, block)| block.0 == "obj")
        {
            match (run(spec), blocks.get(index + 1)) {
                (ran, Some(("output", expected))) => {
                    assert_eq!(&(ran.out + &ran.err), expected, "{}", page.display())
                }
                (ran, _) => drop(ran.succeeds()),
            }
            checked += 1;
        }
    }
    assert!(checked >= 8, "only {checked} examples were found");
}
