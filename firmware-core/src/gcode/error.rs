//! Why a line is refused.

/// A refusal, with Grbl's number for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its description")]
pub enum LineError {
    #[error("a word must begin with a letter")]
    ExpectedLetter = 1,
    #[error("a number is missing or malformed")]
    BadNumber = 2,
    #[error("no such `$` command or setting")]
    UnknownSystemCommand = 3,
    #[error("a value is negative, or out of its range")]
    NegativeValue = 4,
    #[error("this machine cannot home")]
    HomingDisabled = 5,
    #[error("a step pulse must last 3 microseconds or more")]
    StepPulseTooShort = 6,
    #[error("the machine must be at rest for this")]
    NotIdle = 8,
    #[error("the machine is locked until it is homed or unlocked")]
    Locked = 9,
    #[error("soft limits need homing")]
    SoftLimitsNeedHoming = 10,
    #[error("the line is too long")]
    TooLong = 11,
    #[error("the lid is open")]
    LidOpen = 13,
    #[error("the line is too long to be stored")]
    TooLongToStore = 14,
    #[error("the jog would leave the machine's travel")]
    JogTooFar = 15,
    #[error("a jog takes only G20, G21, G53, G90 and G91")]
    BadJog = 16,
    #[error("unsupported command")]
    Unsupported = 20,
    #[error("two commands of one group")]
    ModalConflict = 21,
    #[error("no feed rate (F) has been set")]
    NoFeed = 22,
    #[error("this command takes no decimals")]
    NotAnInteger = 23,
    #[error("two commands both want the axis words")]
    AxisConflict = 24,
    #[error("a word is repeated")]
    RepeatedWord = 25,
    #[error("this command needs an axis word")]
    NoAxisWords = 26,
    #[error("the line number is too high")]
    BadLineNumber = 27,
    #[error("a P or L word is missing")]
    MissingValue = 28,
    #[error("there are only six work coordinate systems")]
    NoSuchSystem = 29,
    #[error("G53 needs G0 or G1")]
    MachineCoordinatesNeedLine = 30,
    #[error("axis words are not allowed under G80")]
    AxisWordsWithoutMotion = 31,
    #[error("the arc has no axis word in its plane")]
    NoAxisInPlane = 32,
    #[error("the move cannot reach its target; an arc must end on its own circle")]
    BadTarget = 33,
    #[error("the arc's radius is too small to reach its end")]
    ArcRadius = 34,
    #[error("the arc has neither a radius nor a centre in its plane")]
    NoCentreInPlane = 35,
    #[error("a word is left that no command uses")]
    UnusedWord = 36,
    #[error("G43.1 takes a Z word and no other axis")]
    ToolOffsetAxis = 37,
    #[error("the tool number is over 255")]
    ToolNumber = 38,
}

impl LineError {
    /// The number in Grbl's `error:N`.
    pub fn code(self) -> u8 {
        self as u8
    }

    /// The refusal that Grbl's `error:N` stands for, if this firmware has it.
    pub fn of_code(code: u8) -> Option<Self> {
        use LineError::*;
        #[rustfmt::skip]
        let all = [
            ExpectedLetter, BadNumber, UnknownSystemCommand, NegativeValue, HomingDisabled,
            StepPulseTooShort, NotIdle, Locked, SoftLimitsNeedHoming, TooLong,
            LidOpen, TooLongToStore, JogTooFar, BadJog, Unsupported, ModalConflict,
            NoFeed, NotAnInteger, AxisConflict, RepeatedWord, NoAxisWords,
            BadLineNumber, MissingValue, NoSuchSystem, MachineCoordinatesNeedLine, AxisWordsWithoutMotion,
            NoAxisInPlane, BadTarget, ArcRadius, NoCentreInPlane, UnusedWord,
            ToolOffsetAxis, ToolNumber,
        ];
        all.into_iter().find(|error| error.code() == code)
    }
}
