//! The mail that says that something has changed, and never what (2.2.16.3).

use std::fmt;
use std::net::IpAddr;
use std::time::Duration;

use lettre::message::header::{ContentType, HeaderName, HeaderValue};
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, CertificateStore, Tls, TlsParameters};
use lettre::{Address, Message, SmtpTransport, Transport};
use serde::{Deserialize, Serialize};

use crate::base::clock::now;
use crate::base::error::{Error, Result};
use crate::base::random;
use crate::base::text::printable;
use crate::service::settings::{MailSecurity, MailSettings, Settings};

const SMTP_TIMEOUT: Duration = Duration::from_secs(30);
const MAX_WAIT_MS: i64 = 3_600_000;

const SUBJECT: &str = "Objects in your PLM subscription list have changed";
const BODY: &str = "Objects in your subscription list have changed.\n\n\
    To see which, and to confirm the changes, open the list in your PLM client\n\
    or run: plm subscription list\n";

/// Parses one plain address: no name, no quotes and no list, so it can add nothing to a header or a command.
pub fn parse_address(text: &str) -> Result<Address> {
    let is_plain = text.chars().all(|c| c.is_ascii_graphic() && !r#""(),:;<>[\]"#.contains(c));
    let parsed = text.parse().ok().filter(|_| is_plain);
    parsed.ok_or_else(|| {
        Error::invalid(format_args!("{text:?} is no plain mail address, such as name@example.org"))
    })
}

/// When a mail may be tried again.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Retry {
    attempts: u32,
    /// Milliseconds since 1970.
    not_before: i64,
}

impl Retry {
    /// Schedules the attempt after `last`. The wait doubles with each attempt, up to an hour.
    pub fn after(last: Option<Self>, first_seconds: f64) -> Self {
        let attempts = last.map_or(0, |last| last.attempts);
        let wait = (1000.0 * first_seconds * f64::from(attempts).exp2()) as i64;
        Self { attempts: attempts.saturating_add(1), not_before: now() + wait.clamp(0, MAX_WAIT_MS) }
    }

    /// Postpones the next attempt, so that no other server sends while this one may still be sending.
    pub fn extended_for_sending(self) -> Self {
        Self { not_before: self.not_before.max(now() + 10 * SMTP_TIMEOUT.as_millis() as i64), ..self }
    }

    /// Whether the wait is over. A wait above the maximum counts as over, since it means that the clock was set back.
    pub fn is_due(self) -> bool {
        !(1..=MAX_WAIT_MS).contains(&self.not_before.saturating_sub(now()))
    }
}

/// Sends the notification mail by SMTP.
pub struct Mailer {
    transport: SmtpTransport,
    from: Address,
    body: String,
}

impl Mailer {
    /// `None` unless a host is set. It does not connect yet.
    pub fn new(settings: &Settings) -> Result<Option<Self>> {
        let mail = &settings.mail;
        let Some(host) = &mail.host else { return Ok(None) };
        let from = mail.from.as_deref().ok_or_else(|| Error::invalid("it is needed with mail.host"));
        let from = from.and_then(parse_address).map_err(|error| error.at("the setting mail.from"))?;
        let (port, tls) = match mail.security {
            MailSecurity::Starttls => (587, Tls::Required(tls_parameters(host, mail)?)),
            MailSecurity::Tls => (465, Tls::Wrapper(tls_parameters(host, mail)?)),
            MailSecurity::None => (25, Tls::None),
        };
        let builder = SmtpTransport::builder_dangerous(host).port(mail.port.unwrap_or(port));
        let mut builder = builder.tls(tls).timeout(Some(SMTP_TIMEOUT));
        let is_local = host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        match (&mail.user, &mail.password) {
            (None, None) => {}
            (Some(_), Some(_)) if mail.security == MailSecurity::None && !is_local => {
                return Err(Error::invalid(
                    "mail.password would cross the network in the clear. Set mail.security",
                ));
            }
            (Some(user), Some(password)) => {
                builder = builder.credentials(Credentials::new(user.clone(), password.0.clone()))
            }
            _ => return Err(Error::invalid("the settings mail.user and mail.password go together")),
        }
        let server = settings.server.public_url.iter().map(|url| format!("\nThe server is {url}\n"));
        Ok(Some(Self {
            transport: builder.build(),
            from,
            body: BODY.to_owned() + &String::from_iter(server),
        }))
    }

    pub fn send(&self, to: Address) -> Result<()> {
        // RFC 3834: no automatic reply is wanted.
        let automatic =
            HeaderValue::new(HeaderName::new_from_ascii_str("Auto-Submitted"), "auto-generated".to_owned());
        let message = Message::builder()
            .from(self.from.clone().into())
            .to(to.into())
            .subject(SUBJECT)
            .message_id(Some(format!("<{}@{}>", random::token()?, self.from.domain())))
            .header(ContentType::TEXT_PLAIN)
            .raw_header(automatic)
            .body(self.body.clone());
        // The mail server's own text is left out, since it may quote the credentials.
        self.transport.send(&message.map_err(Error::server)?).map(drop).map_err(|error| {
            match error.status() {
                Some(code) => Error::server(format_args!("the mail server answers {code}")),
                None if error.is_response() => Error::server("the mail server's answer is no SMTP"),
                None => Error::server(printable(&error.to_string())),
            }
        })
    }
}

fn tls_parameters(host: &str, mail: &MailSettings) -> Result<TlsParameters> {
    let refuse = |error: &dyn fmt::Display| Error::invalid(error).at("the setting mail.ca_file");
    let mut builder = TlsParameters::builder(host.to_owned());
    if let Some(file) = &mail.ca_file {
        let pem = std::fs::read(file).map_err(|error| refuse(&error))?;
        let certificate = Certificate::from_pem(&pem).map_err(|error| refuse(&error))?;
        builder = builder.certificate_store(CertificateStore::None).add_root_certificate(certificate);
    }
    builder.build().map_err(|error| refuse(&error))
}
