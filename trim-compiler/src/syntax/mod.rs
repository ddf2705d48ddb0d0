//! From text to statements. Terms stay as tokens here: only a signature can parse them.

mod ast;
mod commands;
mod expressions;
mod items;
mod reader;

pub use ast::*;
pub use items::form_of;
pub use reader::{COMMAND_KEYWORDS, ITEM_KEYWORDS, Reader, Vocabulary};
