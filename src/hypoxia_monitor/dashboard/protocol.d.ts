// Made from the server's models by `python -m tests.dashboard.protocol`. Do not edit.

export type Acknowledgement = {
  kind?: Kind | null;
};
export type Alarm = {
  kind: Kind;
  priority: Priority;
  state: State;
  since_s: number;
  detail: string;
  sounding: boolean;
  urgency: number;
  danger: number;
};
export type AlarmEvent = {
  type: "alarm";
  seq: number;
  session: string;
  kind: Kind;
  priority: Priority;
  state: State;
  time_s: number;
  detail: string;
};
export type Baseline = {
  start_s: number;
  end_s: number;
  pt: number;
  ps: number | null;
  rsf_ms: number | null;
  asf: number | null;
};
export type Body_replay_file = {
  files: Array<string>;
};
export type Calibration = {
  time_s: number;
  threshold: number;
  origin: ThresholdOrigin;
  collecting: boolean;
  collected_s: number;
  needed_s: number;
  baseline: Baseline | null;
  refusal: string | null;
};
export type Caller = {
  name: string;
  role: Role;
  needs_token: boolean;
};
export type Chair = {
  number: number;
  stream: string | null;
  channels: ChannelSettings;
  marker_stream: string | null;
  vitals_stream: string | null;
  spo2_source: VitalSource | null;
  pulse_source: VitalSource | null;
};
export type ChannelQuality = {
  site: string;
  state: ChannelState;
  reason: string;
};
export type ChannelSettings = {
  order: Array<string> | null;
  unit: string | null;
  scale: number | null;
};
export type ChannelSettingsInput = {
  order?: Array<string> | null;
  unit?: string | null;
  scale?: number | null;
};
export type ChannelState = "good" | "flat" | "railed" | "noisy" | "missing";
export type Connection = {
  state: Link;
  detail: string;
  sender: string;
  sfreq: number | null;
  ch_names: Array<string>;
  notes: Array<string>;
};
export type Content = "eeg" | "markers" | "vitals" | "other";
export type Correction = {
  topic: "marker" | "phase" | "alarm" | "end_reason";
  of: number | null;
  text: string | null;
  time_s: number | null;
  reason: string | null;
};
export type CorrectionInput = {
  topic: "marker" | "phase" | "alarm" | "end_reason";
  of?: number | null;
  text: string | null;
  time_s?: number | null;
  reason?: string | null;
};
export type Download = "xdf" | "edf" | "bdf" | "csv" | "epochs" | "log" | "report";
export type Drill = {
  mishap?: Mishap;
  n_seats?: number;
  speed?: number;
};
export type EarlierBaseline = {
  session: string;
  started_at: string;
  origin: Origin;
  pt: number;
  ps: number | null;
};
export type EndReason = "planned" | "time_limit" | "eeg_alarm" | "vital_signs" | "symptoms" | "subject_asked" | "fainted" | "technical" | "other";
export type EpochEvent = {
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
  left_out: Array<string>;
  alarm_pt: number | null;
  threshold: number;
  spo2: number | null;
  pulse: number | null;
};
export type Health = {
  status: "ok" | "failing";
};
export type Heartbeat = {
  type: "heartbeat";
  seq: number;
  sound_paused_s: number;
  readings: Array<Reading>;
  speaker_problem: string | null;
};
export type History = {
  epochs: Array<EpochEvent>;
  spectra: Array<SpectrumEvent>;
  log: Array<LogEvent>;
};
export type Kind = "presyncope" | "flat_eeg" | "spo2_low" | "pulse_low" | "pulse_high" | "pulse_drop" | "exposure_time" | "monitor_fault" | "no_data" | "no_vitals" | "poor_signal" | "threshold_low" | "no_baseline" | "narrow_band" | "wrong_rate" | "recording_failed" | "caution" | "bad_channel";
export type Language = "en" | "ru";
export type Limits = {
  spo2_low: number | null;
  pulse_low: number | null;
  pulse_high: number | null;
  pulse_drop: number | null;
  longest_exposure_s: number | null;
};
export type LimitsChange = {
  spo2_low?: number | null;
  pulse_low?: number | null;
  pulse_high?: number | null;
  pulse_drop?: number | null;
  longest_exposure_s?: number | null;
};
export type LimitsInput = {
  spo2_low?: number | null;
  pulse_low?: number | null;
  pulse_high?: number | null;
  pulse_drop?: number | null;
  longest_exposure_s?: number | null;
};
export type Link = "searching" | "connected" | "refused" | "replaced";
export type LogEntry = {
  at: string;
  time_s: number;
  topic: Topic;
  text: string;
  who: string | null;
  alarm: LoggedAlarm | null;
  correction: Correction | null;
};
export type LogEvent = {
  type: "log";
  seq: number;
  session: string;
  entry: LogEntry;
};
export type LoggedAlarm = {
  kind: Kind;
  priority: Priority;
  state: State;
};
export type Mishap = "collapse" | "lost_eeg" | "loose_electrode" | "none";
export type NewMarker = {
  text: string;
};
export type NewSubject = {
  notes?: string;
  code: string;
};
export type Notes = {
  notes: string;
};
export type Origin = "live" | "simulated" | "replayed";
export type Outcome = {
  session: string;
  subject: string | null;
  started_at: string;
  origin: Origin;
  fainted: boolean;
  exposure_s: number;
  end_reason: EndReason | null;
  presyncope_alarms: number;
};
export type Pause = {
  seconds?: number;
};
export type Phase = "baseline" | "exposure" | "recovery";
export type Priority = "high" | "medium" | "low";
export type Problem = {
  detail: string;
};
export type Protocol = {
  name: string;
  gas: string | null;
  altitude_m: number | null;
  baseline_s: number | null;
  exposure_s: number | null;
  recovery_s: number | null;
  limits: Limits;
};
export type ProtocolInput = {
  name: string;
  gas?: string | null;
  altitude_m?: number | null;
  baseline_s?: number | null;
  exposure_s?: number | null;
  recovery_s?: number | null;
  limits?: LimitsInput;
};
export type Reading = {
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
};
export type Replay = {
  speed?: number;
};
export type Role = "viewer" | "operator";
export type Rule = "guarded" | "paper";
export type Scale = {
  time_s: number;
  microvolts_per_unit: number;
  reason: string;
};
export type SessionChange = {
  phase?: Phase;
  threshold?: number | null;
  limits?: LimitsChange;
  channels?: ChannelSettingsInput;
  gas?: string | null;
  altitude_m?: number | null;
  marker_stream?: string | null;
  vitals_stream?: string | null;
  protocol?: ProtocolInput | null;
  end_reason?: EndReason | null;
  spo2_source?: VitalSourceInput | null;
  pulse_source?: VitalSourceInput | null;
};
export type SessionChanged = {
  type: "session";
  seq: number;
  session: string;
  view: SessionView;
};
export type SessionPlan = {
  stream: string;
  subject?: string | null;
  threshold?: number | null;
  rule?: Rule;
  channels?: ChannelSettingsInput;
  limits?: LimitsInput;
  gas?: string | null;
  altitude_m?: number | null;
  marker_stream?: string | null;
  vitals_stream?: string | null;
  chair?: number | null;
  protocol?: ProtocolInput | null;
  spo2_source?: VitalSourceInput | null;
  pulse_source?: VitalSourceInput | null;
};
export type SessionView = {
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
  chair: number | null;
  protocol: Protocol | null;
  last_exposure: Span | null;
  end_reason: EndReason | null;
  gas: string | null;
  altitude_m: number | null;
  limits: Limits;
  channels: ChannelSettings;
  marker_stream: string | null;
  vitals_stream: string | null;
  spo2_source: VitalSource | null;
  pulse_source: VitalSource | null;
  connection: Connection;
  vitals_connection: Connection;
  scale: Scale | null;
  calibration: Calibration;
  earlier_baselines: Array<EarlierBaseline>;
  quality: Array<ChannelQuality>;
  alarms: Array<Alarm>;
};
export type SignIn = {
  token: string;
};
export type Snapshot = {
  type: "snapshot";
  protocol: 1;
  seq: number;
  resumed: boolean;
  sound_paused_s: number;
  sessions: Array<SessionView>;
  readings: Array<Reading>;
};
export type SoundChanged = {
  type: "sound";
  sound_paused_s: number;
};
export type Span = {
  start_s: number;
  end_s: number;
};
export type SpectrumEvent = {
  type: "spectrum";
  seq: number;
  session: string;
  start_s: number;
  rsf_ms: number | null;
  asf: number | null;
  step_hz: number;
  amplitudes: Array<number> | null;
};
export type State = "active" | "acknowledged" | "latched" | "cleared";
export type StreamView = {
  name: string;
  source_id: string;
  hostname: string;
  sfreq: number;
  n_channels: number;
  content: Content;
  origin: Origin;
  ch_names: Array<string>;
  missing: Array<string>;
  side_channels: Array<string>;
  notes: Array<string>;
  problem: string | null;
};
export type Subject = {
  id: number;
  code: string;
  notes: string;
  baselines: Array<EarlierBaseline>;
};
export type Supply = "absent" | "live" | "stale";
export type ThresholdOrigin = "default" | "calibrated" | "manual";
export type Topic = "session" | "connection" | "gap" | "phase" | "marker" | "threshold" | "setting" | "alarm" | "sound" | "correction";
export type TraceMessage = {
  type: "trace";
  session: string;
  start_s: number;
  sfreq: number;
  ch_names: Array<string>;
  samples: Array<Array<number>>;
};
export type VitalSource = {
  stream: string;
  channel: string | null;
};
export type VitalSourceInput = {
  stream: string;
  channel?: string | null;
};
export type Site = "Fp1" | "Fp2" | "F7" | "F3" | "F4" | "F8" | "T3" | "C3" | "C4" | "T4" | "T5" | "P3" | "P4" | "T6" | "O1" | "O2";
export type Message = AlarmEvent | EpochEvent | Heartbeat | LogEvent | SessionChanged | Snapshot | SoundChanged | SpectrumEvent | TraceMessage;
export type Routes = {
  "DELETE /api/chairs/{number}": { parameters: { number: number; }; body: undefined; answer: undefined };
  "DELETE /api/protocols": { parameters: { name: string; }; body: undefined; answer: undefined };
  "DELETE /api/sign-in": { parameters: Record<string, never>; body: undefined; answer: undefined };
  "GET /api/caller": { parameters: Record<string, never>; body: undefined; answer: Caller };
  "GET /api/chairs": { parameters: Record<string, never>; body: undefined; answer: Array<Chair> };
  "GET /api/outcomes": { parameters: Record<string, never>; body: undefined; answer: Array<Outcome> };
  "GET /api/protocols": { parameters: Record<string, never>; body: undefined; answer: Array<Protocol> };
  "GET /api/sessions": { parameters: { subject?: string | null; limit?: number; offset?: number; }; body: undefined; answer: Array<SessionView> };
  "GET /api/sessions/{session_id}": { parameters: { session_id: string; }; body: undefined; answer: SessionView };
  "GET /api/sessions/{session_id}/eeg": { parameters: { session_id: string; start_s: number; length_s?: number; }; body: undefined; answer: Array<TraceMessage> };
  "GET /api/sessions/{session_id}/files/{download}": { parameters: { download: Download; session_id: string; language?: Language; }; body: undefined; answer: undefined };
  "GET /api/sessions/{session_id}/history": { parameters: { session_id: string; after_s?: number; }; body: undefined; answer: History };
  "GET /api/streams": { parameters: Record<string, never>; body: undefined; answer: Array<StreamView> };
  "GET /api/subjects": { parameters: Record<string, never>; body: undefined; answer: Array<Subject> };
  "GET /api/subjects/{subject_id}": { parameters: { subject_id: number; }; body: undefined; answer: Subject };
  "GET /api/subjects/{subject_id}/report": { parameters: { subject_id: number; }; body: undefined; answer: undefined };
  "GET /healthz": { parameters: Record<string, never>; body: undefined; answer: Health };
  "GET /metrics": { parameters: Record<string, never>; body: undefined; answer: undefined };
  "PATCH /api/sessions/{session_id}": { parameters: { session_id: string; }; body: SessionChange; answer: SessionView };
  "PATCH /api/subjects/{subject_id}": { parameters: { subject_id: number; }; body: Notes; answer: Subject };
  "POST /api/drills": { parameters: Record<string, never>; body: Drill; answer: Array<SessionView> };
  "POST /api/replays": { parameters: { speed?: number; rate?: number | null; }; body: undefined; answer: SessionView };
  "POST /api/sessions": { parameters: Record<string, never>; body: SessionPlan; answer: SessionView };
  "POST /api/sessions/{session_id}/acknowledge": { parameters: { session_id: string; }; body: Acknowledgement | null; answer: SessionView };
  "POST /api/sessions/{session_id}/calibrate": { parameters: { session_id: string; }; body: undefined; answer: SessionView };
  "POST /api/sessions/{session_id}/confirm-sender": { parameters: { session_id: string; }; body: undefined; answer: SessionView };
  "POST /api/sessions/{session_id}/corrections": { parameters: { session_id: string; }; body: CorrectionInput; answer: LogEntry };
  "POST /api/sessions/{session_id}/end": { parameters: { session_id: string; }; body: undefined; answer: SessionView };
  "POST /api/sessions/{session_id}/markers": { parameters: { session_id: string; }; body: NewMarker; answer: LogEntry };
  "POST /api/sessions/{session_id}/oxygen": { parameters: { session_id: string; }; body: undefined; answer: SessionView };
  "POST /api/sessions/{session_id}/replay": { parameters: { session_id: string; }; body: Replay | null; answer: SessionView };
  "POST /api/sign-in": { parameters: Record<string, never>; body: SignIn; answer: Caller };
  "POST /api/sound-pause": { parameters: Record<string, never>; body: Pause | null; answer: SoundChanged };
  "POST /api/subjects": { parameters: Record<string, never>; body: NewSubject; answer: Subject };
  "PUT /api/protocols": { parameters: Record<string, never>; body: ProtocolInput; answer: Protocol };
};
