//! What the user can want done with a file.

use pyrotwin_job::formats::Format;
use pyrotwin_workshop::design::ItemId;
use std::path::PathBuf;

/// The dialects' own files, each with its title and how its name ends.
pub(super) const JOB_FILES: [(Format, &str, &str); 5] = [
    (Format::Pled, "Export the job file", "-pixels.txt"),
    (Format::Mcp, "Export the .mcp project", "-export.mcp"),
    (Format::Eprom, "Export the EPROM image", "-eprom.bin"),
    (Format::DataIo, "Export for a Data I/O programmer", "-data-io.txt"),
    (Format::Listing, "Export the byte code's listing", "-listing.txt"),
];

/// Something that the user wants done with a file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ask {
    Open,
    OpenPath(PathBuf),
    OpenSample,
    /// From a template's text, or bare.
    New(Option<&'static str>),
    NewPlot,
    Enqueue,
    OpenCard,
    Recover,
    Import,
    Replace(ItemId),
    Save,
    SaveAs,
    ExportGcode,
    ExportJob(Format),
    ExportQueue,
    ExportPreview,
    ExportBurn,
    OpenScenario,
    SaveScenario,
    Print,
    SaveScanPicture,
    SaveScanTable,
    MachineFile,
    MaterialFile,
    Photograph,
    SaveMaterial,
    ExportRecordTable,
    ExportRecordPage,
}

impl Ask {
    pub(super) fn replaces_design(&self) -> bool {
        matches!(
            self,
            Self::Open
                | Self::OpenPath(_)
                | Self::OpenSample
                | Self::New(_)
                | Self::NewPlot
                | Self::OpenCard
                | Self::Recover
        )
    }

    /// The title of the dialog that it needs, and for a file to be written how its name ends.
    pub(super) fn picker(&self) -> Option<(&'static str, Option<&'static str>)> {
        Some(match self {
            Self::Open => ("Open a picture, drawing, G-code or job file, project or scenario", None),
            Self::Enqueue => ("Add a program to the queue", None),
            Self::Import => ("Add a picture or a drawing", None),
            Self::Replace(_) => ("Choose a picture or a drawing to take its place", None),
            Self::Save | Self::SaveAs => ("Save the project", Some(".ron")),
            Self::ExportGcode => ("Export G-code", Some("-export.nc")),
            Self::ExportJob(format) => {
                JOB_FILES.iter().find(|entry| entry.0 == *format).map(|entry| (entry.1, Some(entry.2)))?
            }
            Self::ExportQueue => ("Export the queue", Some("-queue.gcode")),
            Self::ExportPreview => ("Export the preview", Some("-preview.png")),
            Self::ExportBurn => ("Export the plaque on the bed", Some("-burn.png")),
            Self::OpenScenario => ("Open a scenario", None),
            Self::SaveScenario => ("Save the scenario", Some("-scenario.ron")),
            Self::Print => ("Choose a picture to lay on the paper", None),
            Self::SaveScanPicture => ("Save the scan as a picture", Some("scan.png")),
            Self::SaveScanTable => ("Save the scan as a table", Some("scan.csv")),
            Self::MachineFile => ("Choose a machine's file", None),
            Self::MaterialFile => ("Choose a wood's file", None),
            Self::Photograph => ("Choose the photograph of the card", None),
            Self::SaveMaterial => ("Save the wood", Some("my-wood.ron")),
            Self::ExportRecordTable => ("Export the record as a table", Some("practice-record.csv")),
            Self::ExportRecordPage => ("Export the record as a page to print", Some("practice-record.html")),
            _ => return None,
        })
    }
}
