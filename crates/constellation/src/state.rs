//! The state machine that every satellite has, and the roles that say what its failure means to the others.

use std::fmt;

/// The numbers are those on the wire. `Dead` is never sent: it is what others make of silence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum State {
    Interrupting = 0x0E,
    New = 0x10,
    Initializing = 0x12,
    Init = 0x20,
    Launching = 0x23,
    Orbit = 0x30,
    Landing = 0x32,
    Reconfiguring = 0x33,
    Starting = 0x34,
    Run = 0x40,
    Stopping = 0x43,
    Safe = 0xE0,
    Error = 0xF0,
    Dead = 0xFF,
}

const STATES: [(State, &str); 14] = [
    (State::Interrupting, "interrupting"),
    (State::New, "NEW"),
    (State::Initializing, "initializing"),
    (State::Init, "INIT"),
    (State::Launching, "launching"),
    (State::Orbit, "ORBIT"),
    (State::Landing, "landing"),
    (State::Reconfiguring, "reconfiguring"),
    (State::Starting, "starting"),
    (State::Run, "RUN"),
    (State::Stopping, "stopping"),
    (State::Safe, "SAFE"),
    (State::Error, "ERROR"),
    (State::Dead, "DEAD"),
];

impl State {
    pub fn from_code(code: u64) -> Option<Self> {
        STATES.iter().map(|(state, _)| *state).find(|state| *state as u64 == code)
    }

    pub fn from_name(name: &str) -> Option<Self> {
        STATES.iter().find(|(_, known)| known.eq_ignore_ascii_case(name)).map(|(state, _)| *state)
    }

    pub fn name(self) -> &'static str {
        STATES.iter().find(|(state, _)| *state == self).map_or("", |(_, name)| name)
    }

    /// The steady state that this one leads to, or is.
    pub fn target(self) -> Self {
        match self {
            Self::Initializing | Self::Landing => Self::Init,
            Self::Launching | Self::Reconfiguring | Self::Stopping => Self::Orbit,
            Self::Starting => Self::Run,
            Self::Interrupting => Self::Safe,
            steady => steady,
        }
    }

    pub fn is_steady(self) -> bool {
        self.target() == self
    }

    /// Powered, or on the way there: a peer's failure has to be answered.
    pub fn is_aloft(self) -> bool {
        matches!(self.target(), Self::Orbit | Self::Run)
    }

    pub fn has_failed(self) -> bool {
        matches!(self, Self::Safe | Self::Error | Self::Dead)
    }

    pub fn allows(self, transition: Transition) -> bool {
        match transition {
            Transition::Initialize => matches!(self, Self::New | Self::Init | Self::Safe | Self::Error),
            Transition::Launch => self == Self::Init,
            Transition::Land | Transition::Reconfigure | Transition::Start => self == Self::Orbit,
            Transition::Stop => self == Self::Run,
            Transition::Interrupt => matches!(self, Self::Orbit | Self::Run),
        }
    }
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transition {
    Initialize,
    Launch,
    Land,
    Reconfigure,
    Start,
    Stop,
    Interrupt,
}

impl Transition {
    pub const ALL: [Self; 7] = [
        Self::Initialize,
        Self::Launch,
        Self::Land,
        Self::Reconfigure,
        Self::Start,
        Self::Stop,
        Self::Interrupt,
    ];

    /// The command that asks for it.
    pub fn command(self) -> &'static str {
        match self {
            Self::Initialize => "initialize",
            Self::Launch => "launch",
            Self::Land => "land",
            Self::Reconfigure => "reconfigure",
            Self::Start => "start",
            Self::Stop => "stop",
            Self::Interrupt => "_interrupt",
        }
    }

    /// The state while it is under way.
    pub fn during(self) -> State {
        match self {
            Self::Initialize => State::Initializing,
            Self::Launch => State::Launching,
            Self::Land => State::Landing,
            Self::Reconfigure => State::Reconfiguring,
            Self::Start => State::Starting,
            Self::Stop => State::Stopping,
            Self::Interrupt => State::Interrupting,
        }
    }
}

/// The numbers are the flags in a heartbeat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// Nobody minds its failure.
    None = 0,
    /// Its failure degrades the run.
    Transient = 4,
    /// Its failure interrupts the others, but it may leave in good order.
    #[default]
    Dynamic = 6,
    /// Its failure or its leaving interrupts the others.
    Essential = 7,
}

impl Role {
    pub fn from_flags(flags: u64) -> Self {
        match flags & 7 {
            3 | 7 => Self::Essential,
            2 | 6 => Self::Dynamic,
            4 | 5 => Self::Transient,
            _ => Self::None,
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        [Self::None, Self::Transient, Self::Dynamic, Self::Essential]
            .into_iter()
            .find(|role| role.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::None => "NONE",
            Self::Transient => "TRANSIENT",
            Self::Dynamic => "DYNAMIC",
            Self::Essential => "ESSENTIAL",
        }
    }

    pub fn interrupts(self) -> bool {
        matches!(self, Self::Dynamic | Self::Essential)
    }
}
