//! The bits and Huffman codes of a JPEG scan.

const QUICK_BITS: u32 = 9;

pub(super) struct HuffmanTable {
    /// The length and symbol of each short code, by the bits that come next. Else the length is 0.
    quick: Vec<[u8; 2]>,
    /// Every code, in order, as the first 16 bits beyond it, its length and its symbol.
    codes: Vec<(u32, [u8; 2])>,
}

impl HuffmanTable {
    /// From how many codes there are of each length, and their symbols.
    pub(super) fn new(counts: &[u8; 16], symbols: &[u8]) -> Option<Self> {
        let mut table = Self { quick: vec![[0; 2]; 1 << QUICK_BITS], codes: Vec::new() };
        let lengths =
            (1..=16).zip(counts).flat_map(|(length, &count)| std::iter::repeat_n(length, count.into()));
        let mut start = 0;
        for (length_bits, &symbol) in lengths.zip(symbols) {
            let end = start + (1 << (16 - length_bits));
            if u32::from(length_bits) <= QUICK_BITS {
                table
                    .quick
                    .get_mut(start >> (16 - QUICK_BITS)..end >> (16 - QUICK_BITS))?
                    .fill([length_bits, symbol]);
            }
            table.codes.push((end as u32, [length_bits, symbol]));
            start = end;
        }
        (start <= 1 << 16).then_some(table)
    }
}

/// Reads from the bytes between two markers.
pub(super) struct Bits<'a> {
    rest: &'a [u8],
    /// The next bits, from the top.
    window: u64,
    window_bits: u32,
}

impl<'a> Bits<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, window: 0, window_bits: 0 }
    }

    #[inline]
    fn fill(&mut self) {
        if self.window_bits >= 32 {
            return;
        }
        while let (0..=48, [byte, rest @ ..]) = (self.window_bits, self.rest) {
            self.window |= u64::from(*byte) << (56 - self.window_bits);
            self.window_bits += 8;
            // A zero is stuffed in after 0xff, so that it is not taken for a marker.
            self.rest = if *byte == 0xff { rest.get(1..).unwrap_or_default() } else { rest };
        }
    }

    /// A number of up to 32 bits.
    #[inline]
    pub(super) fn take(&mut self, count: u32) -> Option<u32> {
        self.fill();
        self.window_bits = self.window_bits.checked_sub(count)?;
        let value = (self.window >> 32 >> (32 - count)) as u32;
        self.window <<= count;
        Some(value)
    }

    #[inline]
    pub(super) fn symbol(&mut self, table: &HuffmanTable) -> Option<u8> {
        self.fill();
        let next = (self.window >> 48) as u32;
        let [length_bits, symbol] = match table.quick[(next >> (16 - QUICK_BITS)) as usize] {
            [0, _] => table.codes.get(table.codes.partition_point(|&(end, _)| end <= next))?.1,
            found => found,
        };
        self.window_bits = self.window_bits.checked_sub(length_bits.into())?;
        self.window <<= length_bits;
        Some(symbol)
    }

    /// After the last block, how many bytes are spare. Cameras leave some, but so does damage that
    /// makes the blocks end early, and that seldom ends on the ones that an encoder pads a byte with.
    pub(super) fn spare_bytes(mut self) -> Option<usize> {
        let padding_bits = self.window_bits % 8;
        let is_padded = self.take(padding_bits)?.count_ones() == padding_bits;
        let is_blank = self.window == 0 && self.rest.iter().all(|&byte| byte == 0);
        let stuffed = self.window.to_be_bytes().iter().filter(|&&byte| byte == 0xff).count();
        (is_padded || is_blank).then_some(self.rest.len() + self.window_bits as usize / 8 + stuffed)
    }
}
