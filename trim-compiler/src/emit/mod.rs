//! The lowered form as Rust.

use proc_macro2::TokenStream;
use trim_core::error::{Error, ErrorKind};

use crate::unit::Unit;

/// The items of a Rust module that holds the native code of `unit`, and `ENTRIES`, its table.
///
/// The module must import `trim_runtime::native::*`. This fails only for a listing that no compiler wrote.
pub fn native_items(unit: &Unit) -> Result<TokenStream, Error> {
    let text = crate::lower::native_code(unit)?;
    text.parse()
        .map_err(|_| Error::new(ErrorKind::Invalid, "the native code is not Rust"))
}
