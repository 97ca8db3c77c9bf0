// Made from the server's models by `python -m tests.dashboard.protocol`. Do not edit.

export type Acknowledgement = Readonly<{
  kind?: Kind | null;
}>;
export type Alarm = Readonly<{
  kind: Kind;
  priority: Priority;
  state: State;
  since_s: number;
  detail: string;
  sounding: boolean;
  urgency: number;
  danger: number;
  detail_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
}>;
export type AlarmEvent = Readonly<{
  type: "alarm";
  seq: number;
  session: string;
  kind: Kind;
  priority: Priority;
  state: State;
  time_s: number;
  detail: string;
  detail_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
}>;
export type Baseline = Readonly<{
  start_s: number;
  end_s: number;
  pt: number;
  ps: number | null;
  rsf_ms: number | null;
  asf: number | null;
}>;
export type BloodPressure = Readonly<{
  systolic: number;
  diastolic: number;
}>;
export type Body_replay_file = Readonly<{
  files: ReadonlyArray<string>;
}>;
export type Calibration = Readonly<{
  time_s: number;
  threshold: number;
  origin: ThresholdOrigin;
  collecting: boolean;
  collected_s: number;
  needed_s: number;
  baseline: Baseline | null;
  refusal: string | null;
  refusal_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
}>;
export type Caller = Readonly<{
  name: string;
  role: Role;
  needs_token: boolean;
  name_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
}>;
export type Chair = Readonly<{
  number: number;
  stream: string | null;
  channels: ChannelSettings;
  marker_stream: string | null;
  vitals_stream: string | null;
  spo2_source: VitalSource | null;
  pulse_source: VitalSource | null;
  serial_oximeter: SerialOximeter | null;
  signal_streams: ReadonlyArray<string>;
}>;
export type ChannelQuality = Readonly<{
  site: string;
  state: ChannelState;
  reason: string;
  reason_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
}>;
export type ChannelSettings = Readonly<{
  order: ReadonlyArray<string> | null;
  unit: string | null;
  scale: number | null;
}>;
export type ChannelSettingsInput = Readonly<{
  order?: ReadonlyArray<string> | null;
  unit?: string | null;
  scale?: number | null;
}>;
export type ChannelState = "good" | "flat" | "railed" | "noisy" | "missing";
export type Check = Readonly<{
  session: string;
  chair: number;
  findings: ReadonlyArray<Finding>;
}>;
export type CheckItem = "eeg" | "threshold" | "electrodes" | "oximeter" | "limits" | "recording" | "sound" | "signals" | "alarms";
export type Connection = Readonly<{
  state: Link;
  detail: string;
  sender: string;
  sfreq: number | null;
  ch_names: ReadonlyArray<string>;
  notes: ReadonlyArray<string>;
  detail_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
  sender_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
  notes_coded: ReadonlyArray<Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null>;
}>;
export type Content = "eeg" | "markers" | "vitals" | "other";
export type Correction = Readonly<{
  topic: "marker" | "phase" | "alarm" | "end_reason";
  of: number | null;
  text: string | null;
  time_s: number | null;
  reason: string | null;
}>;
export type CorrectionInput = Readonly<{
  topic: "marker" | "phase" | "alarm" | "end_reason";
  of?: number | null;
  text: string | null;
  time_s?: number | null;
  reason?: string | null;
}>;
export type CourseView = Readonly<{
  seq: number;
  markers: ReadonlyArray<Standing>;
  phase_starts: ReadonlyArray<Standing>;
  verdicts: ReadonlyArray<Standing>;
  end_reason: EndReason | null;
}>;
export type Download = "xdf" | "edf" | "bdf" | "csv" | "bids" | "epochs" | "log" | "report";
export type Drill = Readonly<{
  mishap?: Mishap;
  n_seats?: number;
  speed?: number;
}>;
export type EarlierBaseline = Readonly<{
  session: string;
  started_at: string;
  origin: Origin;
  pt: number;
  ps: number | null;
}>;
export type EndReason = "planned" | "time_limit" | "eeg_alarm" | "vital_signs" | "symptoms" | "subject_asked" | "fainted" | "technical" | "other";
export type EpochEvent = Readonly<{
  type: "epoch";
  seq: number;
  session: string;
  start_s: number;
  pt: number | null;
  ps: number | null;
  rsf_ms: number | null;
  asf: number | null;
  energy: number | null;
  valid: boolean;
  left_out: ReadonlyArray<string>;
  alarm_pt: number | null;
  threshold: number;
  spo2: number | null;
  pulse: number | null;
  signals: Readonly<Record<string, Readonly<Record<string, number>>>> | null;
}>;
export type Erasure = Readonly<{
  at: string;
  who: string;
  what: "subject" | "session";
  n_sessions: number;
}>;
export type Finding = Readonly<{
  item: CheckItem;
  is_amiss: boolean;
  text: string;
  text_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
}>;
export type GasStop = "operator" | "oxygen" | "restart" | "correction";
export type Health = Readonly<{
  status: "ok" | "failing";
}>;
export type Heartbeat = Readonly<{
  type: "heartbeat";
  seq: number;
  sound_paused_s: number;
  readings: ReadonlyArray<Reading>;
  speaker_problem: string | null;
  speaker_problem_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
}>;
export type Kind = "fainted" | "presyncope" | "flat_eeg" | "threshold_low" | "spo2_low" | "pulse_low" | "pulse_high" | "pulse_drop" | "exposure_time" | "monitor_fault" | "no_data" | "test" | "unmarked_exposure" | "no_vitals" | "poor_signal" | "no_baseline" | "narrow_band" | "wrong_rate" | "recording_failed" | "caution" | "bad_channel";
export type Language = "en" | "ru";
export type Limits = Readonly<{
  spo2_low: number | null;
  pulse_low: number | null;
  pulse_high: number | null;
  pulse_drop: number | null;
  longest_exposure_s: number | null;
}>;
export type LimitsInput = Readonly<{
  spo2_low?: number | null;
  pulse_low?: number | null;
  pulse_high?: number | null;
  pulse_drop?: number | null;
  longest_exposure_s?: number | null;
}>;
export type Link = "searching" | "connected" | "refused" | "replaced";
export type LogEntry = Readonly<{
  at: string;
  time_s: number;
  topic: Topic;
  text: string;
  who: string | null;
  alarm: LoggedAlarm | null;
  correction: Correction | null;
  move: Move | null;
  text_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
  who_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
}>;
export type LogEvent = Readonly<{
  type: "log";
  seq: number;
  session: string;
  entry: LogEntry;
}>;
export type LoggedAlarm = Readonly<{
  kind: Kind;
  priority: Priority;
  state: State;
}>;
export type Mishap = "collapse" | "lost_eeg" | "loose_electrode" | "none";
export type Move = Readonly<{
  was: string | null;
  now: string | null;
}>;
export type NamedLimits = Readonly<{
  spo2_low?: number | null;
  pulse_low?: number | null;
  pulse_high?: number | null;
  pulse_drop?: number | null;
  longest_exposure_s?: number | null;
}>;
export type NewMarker = Readonly<{
  text: string;
}>;
export type NewSubject = Readonly<{
  code: string;
  notes?: string;
}>;
export type Origin = "live" | "simulated" | "replayed";
export type Outcome = Readonly<{
  session: string;
  subject: string | null;
  started_at: string;
  origin: Origin;
  fainted: boolean;
  duration_s: number;
  exposure_s: number;
  end_reason: EndReason | null;
  presyncope_alarms: number;
}>;
export type OximeterProtocol = "nonin-text" | "nonin-2" | "contec" | "contec-v7";
export type Pause = Readonly<{
  seconds?: number;
}>;
export type Permission = Readonly<{
  permitted: boolean;
}>;
export type Phase = "baseline" | "exposure" | "recovery";
export type Port = Readonly<{
  name: string;
  description: string;
  device: string | null;
  chair: number | null;
}>;
export type Priority = "high" | "medium" | "low";
export type Problem = Readonly<{
  detail: string;
  detail_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
}>;
export type Protocol = Readonly<{
  name: string;
  gas: string | null;
  altitude_m: number | null;
  baseline_s: number | null;
  exposure_s: number | null;
  recovery_s: number | null;
  limits: Limits;
  threshold: number | null;
}>;
export type ProtocolInput = Readonly<{
  name: string;
  gas?: string | null;
  altitude_m?: number | null;
  baseline_s?: number | null;
  exposure_s?: number | null;
  recovery_s?: number | null;
  limits?: LimitsInput;
  threshold?: number | null;
}>;
export type ProtocolToSave = Readonly<{
  name: string;
  gas?: string | null;
  altitude_m?: number | null;
  baseline_s?: number | null;
  exposure_s?: number | null;
  recovery_s?: number | null;
  limits?: LimitsInput;
  threshold?: number | null;
  was?: ProtocolInput | null;
}>;
export type Reading = Readonly<{
  session: string;
  time_s: number;
  eeg: Supply;
  pt: number | null;
  ps: number | null;
  alarm_pt: number | null;
  threshold: number;
  calibration_collected_s: number;
  vitals: Supply;
  spo2: number | null;
  pulse: number | null;
  gas_permitted: boolean;
}>;
export type Replay = Readonly<{
  speed?: number;
}>;
export type Role = "viewer" | "operator";
export type Rule = "guarded" | "paper";
export type Scale = Readonly<{
  time_s: number;
  microvolts_per_unit: number;
  reason: string;
  reason_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
}>;
export type Seen = Readonly<{
  limits?: NamedLimits;
  subject?: string | null;
  phase?: Phase;
  threshold?: number | null;
  channels?: ChannelSettingsInput;
  gas?: string | null;
  altitude_m?: number | null;
  marker_stream?: string | null;
  vitals_stream?: string | null;
  protocol?: ProtocolInput | null;
  end_reason?: EndReason | null;
  spo2_source?: VitalSourceInput | null;
  pulse_source?: VitalSourceInput | null;
  serial_oximeter?: SerialOximeterInput | null;
  signal_streams?: ReadonlyArray<string>;
  oxygen_given_s?: number | null;
}>;
export type SerialOximeter = Readonly<{
  port: string;
  protocol: OximeterProtocol;
  device: string | null;
}>;
export type SerialOximeterInput = Readonly<{
  port: string;
  protocol: OximeterProtocol;
  device?: string | null;
}>;
export type SessionChange = Readonly<{
  limits?: NamedLimits;
  subject?: string | null;
  phase?: Phase;
  threshold?: number | null;
  channels?: ChannelSettingsInput;
  gas?: string | null;
  altitude_m?: number | null;
  marker_stream?: string | null;
  vitals_stream?: string | null;
  protocol?: ProtocolInput | null;
  end_reason?: EndReason | null;
  spo2_source?: VitalSourceInput | null;
  pulse_source?: VitalSourceInput | null;
  serial_oximeter?: SerialOximeterInput | null;
  signal_streams?: ReadonlyArray<string>;
  was?: Seen;
  despite?: ReadonlyArray<CheckItem> | null;
}>;
export type SessionChanged = Readonly<{
  type: "session";
  seq: number;
  session: string;
  view: SessionView;
}>;
export type SessionHistory = Readonly<{
  epochs: ReadonlyArray<EpochEvent>;
  spectra: ReadonlyArray<SpectrumEvent>;
  log: ReadonlyArray<LogEvent>;
  course: CourseView;
}>;
export type SessionMove = Readonly<{
  was: string | null;
  now: string | null;
  session: string;
  at: string;
  who: string;
}>;
export type SessionPlan = Readonly<{
  limits?: NamedLimits;
  stream: string;
  subject?: string | null;
  threshold?: number | null;
  rule?: Rule;
  channels?: ChannelSettingsInput;
  gas?: string | null;
  altitude_m?: number | null;
  marker_stream?: string | null;
  vitals_stream?: string | null;
  chair?: number | null;
  protocol?: ProtocolInput | null;
  spo2_source?: VitalSourceInput | null;
  pulse_source?: VitalSourceInput | null;
  serial_oximeter?: SerialOximeterInput | null;
  signal_streams?: ReadonlyArray<string>;
}>;
export type SessionView = Readonly<{
  id: string;
  subject: string | null;
  stream: string;
  started_at: string;
  ended_at: string | null;
  version: string;
  origin: Origin;
  rule: Rule;
  phase: Phase;
  phase_started_s: number;
  chair: number;
  protocol: Protocol | null;
  last_exposure: Span | null;
  end_reason: EndReason | null;
  oxygen_given_s: number | null;
  fainted_s: number | null;
  gas: string | null;
  gas_permitted: boolean;
  gas_withheld: Kind | GasStop | null;
  altitude_m: number | null;
  limits: Limits;
  unmeasured: ReadonlyArray<"spo2" | "pulse">;
  channels: ChannelSettings;
  marker_stream: string | null;
  vitals_stream: string | null;
  spo2_source: VitalSource | null;
  pulse_source: VitalSource | null;
  serial_oximeter: SerialOximeter | null;
  signal_streams: ReadonlyArray<string>;
  signal_connections: Readonly<Record<string, Connection>>;
  trends: ReadonlyArray<Trend>;
  connection: Connection;
  vitals_connection: Connection;
  scale: Scale | null;
  calibration: Calibration;
  earlier_baselines: ReadonlyArray<EarlierBaseline>;
  quality: ReadonlyArray<ChannelQuality>;
  alarms: ReadonlyArray<Alarm>;
}>;
export type SignIn = Readonly<{
  token: string;
}>;
export type Snapshot = Readonly<{
  type: "snapshot";
  protocol: 1;
  seq: number;
  resumed: boolean;
  sound_paused_s: number;
  sessions: ReadonlyArray<SessionView>;
  readings: ReadonlyArray<Reading>;
}>;
export type SoundChanged = Readonly<{
  type: "sound";
  sound_paused_s: number;
}>;
export type Span = Readonly<{
  start_s: number;
  end_s: number;
}>;
export type SpectrumEvent = Readonly<{
  type: "spectrum";
  seq: number;
  session: string;
  start_s: number;
  rsf_ms: number | null;
  asf: number | null;
  step_hz: number;
  amplitudes: ReadonlyArray<number> | null;
}>;
export type Standing = Readonly<{
  seq: number;
  time_s: number;
  text: string;
  is_corrected: boolean;
}>;
export type State = "active" | "acknowledged" | "latched" | "cleared";
export type StreamView = Readonly<{
  name: string;
  source_id: string;
  hostname: string;
  sfreq: number;
  n_channels: number;
  is_text: boolean;
  content: Content;
  origin: Origin;
  ch_names: ReadonlyArray<string>;
  missing: ReadonlyArray<string>;
  side_channels: ReadonlyArray<string>;
  chair: number | null;
  notes: ReadonlyArray<string>;
  problem: string | null;
  notes_coded: ReadonlyArray<Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null>;
  problem_coded: Readonly<{ code: string; english: string; values: Readonly<Record<string, unknown>>; }> | null;
}>;
export type Subject = Readonly<{
  id: number;
  code: string;
  notes: string;
  former_codes: ReadonlyArray<string>;
  baselines: ReadonlyArray<EarlierBaseline>;
  moves: ReadonlyArray<SessionMove>;
}>;
export type SubjectChange = Readonly<{
  code?: string | null;
  merge?: boolean;
  notes?: string | null;
  was?: string | null;
}>;
export type Supply = "absent" | "live" | "stale";
export type ThresholdOrigin = "default" | "calibrated" | "manual";
export type Topic = "session" | "connection" | "gap" | "phase" | "marker" | "threshold" | "setting" | "alarm" | "sound" | "check" | "gas" | "correction" | "subject";
export type TraceMessage = Readonly<{
  type: "trace";
  session: string;
  start_s: number;
  sfreq: number;
  ch_names: ReadonlyArray<string>;
  samples: ReadonlyArray<ReadonlyArray<number>>;
}>;
export type Trend = Readonly<{
  stream: string;
  channel: string;
  unit: string;
}>;
export type VitalSource = Readonly<{
  stream: string;
  channel: string | null;
}>;
export type VitalSourceInput = Readonly<{
  stream: string;
  channel?: string | null;
}>;
export type Site = "Fp1" | "Fp2" | "F7" | "F3" | "F4" | "F8" | "T3" | "C3" | "C4" | "T4" | "T5" | "P3" | "P4" | "T6" | "O1" | "O2";
export type Message = AlarmEvent | EpochEvent | Heartbeat | LogEvent | SessionChanged | Snapshot | SoundChanged | SpectrumEvent | TraceMessage;
export type Routes = {
  "DELETE /api/chairs/{number}": { parameters: Readonly<{ number: number; }>; body: undefined; answer: undefined };
  "DELETE /api/protocols": { parameters: Readonly<{ name: string; }>; body: undefined; answer: undefined };
  "DELETE /api/sessions/{session_id}": { parameters: Readonly<{ session_id: string; }>; body: undefined; answer: undefined };
  "DELETE /api/sign-in": { parameters: Record<string, never>; body: undefined; answer: undefined };
  "DELETE /api/subjects/{subject_id}": { parameters: Readonly<{ subject_id: number; }>; body: undefined; answer: undefined };
  "GET /api/backup": { parameters: Record<string, never>; body: undefined; answer: undefined };
  "GET /api/caller": { parameters: Record<string, never>; body: undefined; answer: Caller };
  "GET /api/chairs": { parameters: Record<string, never>; body: undefined; answer: ReadonlyArray<Chair> };
  "GET /api/checks": { parameters: Record<string, never>; body: undefined; answer: ReadonlyArray<Check> };
  "GET /api/erasures": { parameters: Record<string, never>; body: undefined; answer: ReadonlyArray<Erasure> };
  "GET /api/outcomes": { parameters: Record<string, never>; body: undefined; answer: ReadonlyArray<Outcome> };
  "GET /api/ports": { parameters: Record<string, never>; body: undefined; answer: ReadonlyArray<Port> };
  "GET /api/protocols": { parameters: Record<string, never>; body: undefined; answer: ReadonlyArray<Protocol> };
  "GET /api/sessions": { parameters: Readonly<{ subject?: string | null; limit?: number; offset?: number; }>; body: undefined; answer: ReadonlyArray<SessionView> };
  "GET /api/sessions/{session_id}": { parameters: Readonly<{ session_id: string; }>; body: undefined; answer: SessionView };
  "GET /api/sessions/{session_id}/eeg": { parameters: Readonly<{ session_id: string; start_s: number; length_s?: number; }>; body: undefined; answer: ReadonlyArray<TraceMessage> };
  "GET /api/sessions/{session_id}/files/{download}": { parameters: Readonly<{ download: Download; session_id: string; language?: Language; }>; body: undefined; answer: undefined };
  "GET /api/sessions/{session_id}/history": { parameters: Readonly<{ session_id: string; after_s?: number; }>; body: undefined; answer: SessionHistory };
  "GET /api/streams": { parameters: Record<string, never>; body: undefined; answer: ReadonlyArray<StreamView> };
  "GET /api/subjects": { parameters: Readonly<{ like?: string | null; }>; body: undefined; answer: ReadonlyArray<Subject> };
  "GET /api/subjects/{subject_id}": { parameters: Readonly<{ subject_id: number; }>; body: undefined; answer: Subject };
  "GET /api/subjects/{subject_id}/report": { parameters: Readonly<{ subject_id: number; }>; body: undefined; answer: undefined };
  "GET /healthz": { parameters: Record<string, never>; body: undefined; answer: Health };
  "GET /metrics": { parameters: Record<string, never>; body: undefined; answer: undefined };
  "PATCH /api/sessions/{session_id}": { parameters: Readonly<{ session_id: string; }>; body: SessionChange; answer: SessionView };
  "PATCH /api/subjects/{subject_id}": { parameters: Readonly<{ subject_id: number; }>; body: SubjectChange; answer: Subject };
  "POST /api/drills": { parameters: Record<string, never>; body: Drill; answer: ReadonlyArray<SessionView> };
  "POST /api/replays": { parameters: Readonly<{ speed?: number; rate?: number | null; }>; body: undefined; answer: SessionView };
  "POST /api/sessions": { parameters: Readonly<{ second_amplifier?: boolean; }>; body: SessionPlan; answer: SessionView };
  "POST /api/sessions/{session_id}/acknowledge": { parameters: Readonly<{ session_id: string; }>; body: Acknowledgement | null; answer: SessionView };
  "POST /api/sessions/{session_id}/blood-pressure": { parameters: Readonly<{ session_id: string; }>; body: BloodPressure; answer: LogEntry };
  "POST /api/sessions/{session_id}/calibrate": { parameters: Readonly<{ session_id: string; }>; body: undefined; answer: SessionView };
  "POST /api/sessions/{session_id}/confirm-sender": { parameters: Readonly<{ session_id: string; }>; body: undefined; answer: SessionView };
  "POST /api/sessions/{session_id}/corrections": { parameters: Readonly<{ session_id: string; }>; body: CorrectionInput; answer: LogEntry };
  "POST /api/sessions/{session_id}/end": { parameters: Readonly<{ session_id: string; }>; body: undefined; answer: SessionView };
  "POST /api/sessions/{session_id}/gas": { parameters: Readonly<{ session_id: string; }>; body: Permission; answer: SessionView };
  "POST /api/sessions/{session_id}/markers": { parameters: Readonly<{ session_id: string; }>; body: NewMarker; answer: LogEntry };
  "POST /api/sessions/{session_id}/oxygen": { parameters: Readonly<{ session_id: string; }>; body: undefined; answer: SessionView };
  "POST /api/sessions/{session_id}/replay": { parameters: Readonly<{ session_id: string; }>; body: Replay | null; answer: SessionView };
  "POST /api/sessions/{session_id}/test-alarm": { parameters: Readonly<{ session_id: string; }>; body: undefined; answer: SessionView };
  "POST /api/sessions/{session_id}/test-alarm/heard": { parameters: Readonly<{ session_id: string; }>; body: undefined; answer: SessionView };
  "POST /api/sign-in": { parameters: Record<string, never>; body: SignIn; answer: Caller };
  "POST /api/sound-pause": { parameters: Record<string, never>; body: Pause | null; answer: SoundChanged };
  "POST /api/subjects": { parameters: Record<string, never>; body: NewSubject; answer: Subject };
  "PUT /api/protocols": { parameters: Record<string, never>; body: ProtocolToSave; answer: Protocol };
};
