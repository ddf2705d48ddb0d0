//! The specifications in the manual: an `obj` or `maude` block runs without error, or prints the
//! `output` block after it.

use crate::{maude, run, test_files};

struct Block<'a> {
    language: &'a str,
    text: &'a str,
}

fn code_blocks(page: &str) -> Vec<Block<'_>> {
    let fenced = page.split("```").skip(1).step_by(2);
    let parts = fenced.filter_map(|block| block.split_once('\n'));
    parts
        .map(|(language, text)| Block { language, text })
        .collect()
}

#[test]
fn the_examples_print_what_the_manual_says() {
    let mut checked = 0;
    for page in [test_files("../..", "md"), test_files("../../docs", "md")].concat() {
        let text = std::fs::read_to_string(&page).unwrap();
        let mut blocks = code_blocks(&text).into_iter().peekable();
        while let Some(spec) = blocks.find(|block| ["obj", "maude"].contains(&block.language)) {
            let ran = match spec.language {
                "obj" => run(spec.text),
                _ => maude::run(spec.text),
            };
            match blocks.next_if(|block| block.language == "output") {
                Some(output) => assert_eq!(ran.out + &ran.err, output.text, "{}", page.display()),
                None => assert_eq!(ran.status, 0, "{}: {}", page.display(), ran.err),
            }
            checked += 1;
        }
    }
    assert!(checked >= 8, "only {checked} examples were found");
}
