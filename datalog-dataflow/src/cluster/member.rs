//! The flags that make a process a member of a job, and the hostfile.

use std::error::Error;
use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Arg, value_parser};
use datalog_runtime::private::{Request, duration};

pub(crate) fn flags() -> [Arg; 3] {
    let flag = |name, value, help| Arg::new(name).long(name).value_name(value).help(help);
    [
        flag(
            "hostfile",
            "FILE",
            "Run as one of the processes that this file lists, a host:port a line",
        )
        .value_parser(value_parser!(PathBuf))
        .requires("process"),
        flag("process", "N", "Be the process on this line of the hostfile, from 0")
            .value_parser(value_parser!(usize))
            .requires("hostfile"),
        flag("wait", "TIME", "Fail unless all the processes have started within this time")
            .value_parser(duration)
            .default_value("60s")
            .requires("hostfile"),
    ]
}

/// One process of a job.
#[derive(Clone)]
pub(crate) struct Member {
    /// Of all processes.
    pub(super) addresses: Vec<String>,
    pub(super) number: usize,
    /// How long it waits for the others to start.
    pub(super) patience: Duration,
}

impl Member {
    /// This process, if the flags make it one of a job.
    pub(crate) fn requested(request: &Request) -> Result<Option<Self>, Box<dyn Error>> {
        let matches = request.matches;
        let (Some(path), Some(&number), Some(&patience)) = (
            matches.get_one::<PathBuf>("hostfile"),
            matches.get_one("process"),
            matches.get_one("wait"),
        ) else {
            return Ok(None);
        };
        let (text, path) = (fs::read_to_string(path), path.display());
        let text = text.map_err(|error| format!("{path}: cannot read the hostfile: {error}"))?;
        let addresses = parse(&text).map_err(|(line, why)| format!("{path}:{line}: {why}"))?;
        let misuse = if number >= addresses.len() {
            format!(
                "there is no process {number}: {path} lists {}, counted from 0",
                addresses.len()
            )
        } else if request.output_folder().is_none() {
            "the processes of a job write their parts to a folder, so `-D -` cannot go with `--hostfile`".into()
        } else if let Some(name) = request.streamed_relation() {
            format!(
                "`{name}` uses a standard stream, which the processes of a job cannot share; give it a file"
            )
        } else {
            return Ok(Some(Self { addresses, number, patience }));
        };
        Err(clap::Error::raw(ErrorKind::ValueValidation, misuse).into())
    }

    pub(super) fn count(&self) -> usize {
        self.addresses.len()
    }

    /// The numbers of the other processes.
    pub(super) fn peers(&self) -> impl Iterator<Item = usize> {
        (0..self.count()).filter(|&process| process != self.number)
    }

    /// A process as messages name it.
    pub(super) fn name(&self, process: usize) -> String {
        format!("process {process} ({})", self.addresses[process])
    }
}

/// The addresses, or a line and what is wrong with it. Only the last lines may be blank, since a process
/// is known by its line.
fn parse(text: &str) -> Result<Vec<String>, (usize, String)> {
    let mut addresses: Vec<String> = Vec::new();
    for (address, line) in
        text.trim_start_matches('\u{feff}').trim_end().lines().map(str::trim).zip(1..)
    {
        let is_address = address.rsplit_once(':').is_some_and(|(host, port)| {
            !host.is_empty()
                && !host.contains(char::is_whitespace)
                && port.parse::<u16>().is_ok_and(|port| port > 0)
        });
        if !is_address {
            return Err((line, format!("{address:?} is not a `host:port`")));
        }
        if let Some(process) = addresses.iter().position(|earlier| earlier == address) {
            return Err((line, format!("{address} is already the address of process {process}")));
        }
        addresses.push(address.into());
    }
    match addresses.is_empty() {
        true => Err((1, "it lists no process".into())),
        false => Ok(addresses),
    }
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn a_hostfile_has_one_address_on_each_line() {
        assert_eq!(parse("a:1\r\n [::1]:2 \n\n"), Ok(vec!["a:1".into(), "[::1]:2".into()]));
        for (text, line) in
            [("", 1), ("a", 1), ("a:0", 1), ("a:1\n\nb:1", 2), ("a:1\nb:2\na:1", 3), ("a b:1", 1)]
        {
            assert_eq!(parse(text).map_err(|error| error.0), Err(line), "{text:?}");
        }
    }
}
