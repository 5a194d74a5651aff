//! Where the firmware runs.

use clap::{Args, value_parser};
use pyrotwin_core::Board;
use pyrotwin_twin::board::{BAUD, LAG_FRAMES};

#[derive(Args)]
#[command(next_help_heading = "Board in the loop")]
pub(crate) struct BoardArguments {
    /// Run the firmware on the board at this port, which must hold the in-the-loop image
    #[arg(long = "board", value_name = "PORT")]
    pub port: Option<String>,
    /// The speed that the board's image was built for
    #[arg(long, value_name = "BAUD", default_value_t = BAUD, requires = "port", value_parser = value_parser!(u32).range(1200..))]
    pub board_baud: u32,
    #[arg(
        long,
        value_name = "FRAMES",
        value_parser = value_parser!(u8).range(1..=Board::MAX_INPUT_LAG_FRAMES as i64),
        help = format!(
            "How many frames of 250 µs late the firmware's inputs are; as many cross to a board at once \
             [default: 1, or {LAG_FRAMES} with --board]"
        )
    )]
    pub lag: Option<u8>,
}

impl BoardArguments {
    pub(crate) fn lag_frames(&self) -> usize {
        self.lag.map_or(if self.port.is_some() { LAG_FRAMES } else { 1 }, usize::from)
    }
}
