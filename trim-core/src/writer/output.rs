//! Gathering text into blocks, so that a huge term needs few writes and little memory.

use std::fmt::{self, Write};

const BLOCK: usize = 1 << 16;

pub(super) struct Output<'o> {
    buffer: String,
    sink: &'o mut dyn Write,
}

impl<'o> Output<'o> {
    pub(super) fn new(sink: &'o mut dyn Write) -> Self {
        Self {
            buffer: String::new(),
            sink,
        }
    }

    #[inline(always)]
    pub(super) fn put(&mut self, text: &str) {
        match *text.as_bytes() {
            // Text of one byte is ASCII. The mask tells the compiler so, and saves a call.
            [byte] => self.buffer.push(char::from(byte & 0x7f)),
            _ => self.buffer.push_str(text),
        }
    }

    #[inline]
    pub(super) fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> fmt::Result {
        self.buffer.write_fmt(text)
    }

    /// Writes `text` many times, by doubling what has been written.
    pub(super) fn repeat(&mut self, text: &str, mut times: u64) -> fmt::Result {
        while times > 0 && !text.is_empty() {
            let batch = times.min((BLOCK / text.len() + 1) as u64);
            let start = self.buffer.len();
            let end = start + text.len() * batch as usize;
            self.put(text);
            while self.buffer.len() < end {
                let len = (self.buffer.len() - start).min(end - self.buffer.len());
                self.buffer.extend_from_within(start..start + len);
            }
            times -= batch;
            self.flush_if_full()?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn flush_if_full(&mut self) -> fmt::Result {
        if self.buffer.len() < BLOCK {
            return Ok(());
        }
        self.flush()
    }

    pub(super) fn flush(&mut self) -> fmt::Result {
        self.sink.write_str(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeat_may_span_blocks() {
        let mut text = String::new();
        let mut output = Output::new(&mut text);
        output.put("x");
        output.repeat("ab(", BLOCK as u64).unwrap();
        output.flush().unwrap();
        assert_eq!(text, format!("x{}", "ab(".repeat(BLOCK)));
    }
}
