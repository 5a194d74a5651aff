//! Each dialect's traffic, as lines for the console. What comes too often to be read is left out.

use super::Doing;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_core::dialect::byte_code;
use pyrotwin_core::dialect::grbl::alarm_of_code;
use pyrotwin_core::gcode::LineError;
use pyrotwin_host::reply_bytes;

const LONGEST_SHOWN_BYTES: usize = 120;
/// The PLED's header, and each of its pixels.
const HEADER_BYTES: usize = 16;
const PIXEL_BYTES: usize = 16;

pub(super) struct Transcript {
    dialect: DialectName,
    /// The reply so far.
    heard: Vec<u8>,
}

fn printable(bytes: &[u8]) -> String {
    let shown = |&byte: &u8| match byte {
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\x{byte:02x}"),
    };
    bytes.trim_ascii().iter().take(LONGEST_SHOWN_BYTES).map(shown).collect()
}

impl Transcript {
    pub(crate) fn new(dialect: DialectName) -> Self {
        Self { dialect, heard: Vec::new() }
    }

    /// What to show of one write. Grbl's lines are shown as they are typed.
    pub(crate) fn sent(&self, bytes: &[u8]) -> Option<String> {
        match (self.dialect, bytes) {
            (DialectName::Grbl, _) => None,
            (DialectName::PledRows, [b'Z', b'Z', ..]) => {
                Some(format!("a header, and {}", row(bytes.len().saturating_sub(HEADER_BYTES))))
            }
            (DialectName::PledRows, [b'G', b'1', ..]) => Some(row(bytes.len())),
            (DialectName::FpFrames, [b'0'..=b'9', ..]) if bytes.contains(&b'_') => None,
            (DialectName::ByteCode, [byte_code::RUN]) => Some("run".into()),
            (DialectName::ByteCode, [byte_code::HOLD]) => Some("hold".into()),
            (DialectName::ByteCode, [byte_code::RESUME]) => Some("resume".into()),
            (DialectName::ByteCode, [byte_code::STOP]) => Some("stop".into()),
            (DialectName::ByteCode, _) => bytes.contains(&byte_code::END_OF_TEXT).then(|| "a program".into()),
            _ => Some(printable(bytes)),
        }
    }

    /// What to show, if this byte ends a reply.
    pub(crate) fn hear(&mut self, byte: u8, doing: Doing) -> Option<String> {
        self.heard.push(byte);
        let Some(bytes) = reply_bytes(self.dialect, &self.heard) else {
            // The start is what is shown, and the end tells when it is whole.
            if self.heard.len() > 2 * LONGEST_SHOWN_BYTES {
                self.heard.remove(LONGEST_SHOWN_BYTES);
            }
            return None;
        };
        let mut reply: Vec<u8> = self.heard.drain(..bytes).collect();
        let is_grbl = self.dialect == DialectName::Grbl;
        reply.retain(|byte| !is_grbl || (b' '..=b'~').contains(byte));
        let line = printable(&reply);
        if is_grbl { of_grbl(line, doing) } else { Some(line).filter(|line| !self.is_routine(line, doing)) }
    }

    fn is_routine(&self, line: &str, doing: Doing) -> bool {
        let begins = |starts: &[&str]| starts.iter().any(|start| line.starts_with(start));
        let is_in_job = doing == Doing::Burning;
        line.is_empty()
            || match self.dialect {
                DialectName::FpFrames => is_in_job && (!begins(&["!["]) || begins(&["![POS", "![PROGRESS"])),
                DialectName::Mdraw => is_in_job && begins(&["distance="]),
                DialectName::ByteCode => begins(&["AT "]) || line.ends_with("busy"),
                _ => false,
            }
    }
}

fn row(bytes: usize) -> String {
    format!("a row of {} pixels", bytes / PIXEL_BYTES)
}

fn of_grbl(line: String, doing: Doing) -> Option<String> {
    let code = |label: &str| line.strip_prefix(label)?.parse().ok();
    let error = code("error:").and_then(LineError::of_code).map(|error| error.to_string());
    match error.or_else(|| Some(alarm_of_code(code("ALARM:")?)?.to_string())) {
        Some(meaning) => Some(format!("{line} ({meaning})")),
        // Statuses and a job's replies would drown the rest. A new host may come in on half a status.
        None if line.is_empty() || line.starts_with('<') || line.ends_with('>') => None,
        None => (doing == Doing::Nothing || line.starts_with("[MSG")).then_some(line),
    }
}

#[cfg(test)]
mod tests {
    use super::{DialectName, Doing, Transcript};

    #[test]
    fn replies_with_no_line_end_are_told_apart_and_routine_ones_left_out() {
        for (dialect, bytes, expected) in [
            (DialectName::PledRows, &b"MBGORS"[..], &["MB", "GO", "RS"][..]),
            (DialectName::Spydercam, b"X1L3RGGX2L0R\x07GX3#", &["X1L3RGG", "X2L0R\\x07G", "X3#"]),
            // A tag's raw byte may itself be an R, and a stray byte must not shift every later reply.
            (DialectName::Spydercam, b"X1L3RRGX2#", &["X1L3RRG", "X2#"]),
            (DialectName::PledRows, b"?MBAL03GO", &["?", "MB", "AL03", "GO"]),
            (
                DialectName::FpFrames,
                b"Got string: \r\n![POS;1;2]!\r\n![COMPLETE;1]!\r\n",
                &["![COMPLETE;1]!"],
            ),
        ] {
            let mut transcript = Transcript::new(dialect);
            let lines: Vec<String> =
                bytes.iter().filter_map(|&byte| transcript.hear(byte, Doing::Burning)).collect();
            assert_eq!(lines, expected);
        }
    }
}
