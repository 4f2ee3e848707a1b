// The JSON that `dpn-verify serve` and its page exchange. The structs are in src/cli/serve.

export type Uploaded = { id: number };
export type NamedUpload = { id: number; name: string };
export type Outline = { transitions: EditableGuard[]; variables: string[]; places: string[]; labels: string[] };
export type EditableGuard = { id: string; name: string; guard: string; editable: boolean };
export type ProposedGuard = { transition: string; name: string; after: string };
export type SoundnessReply = { verdict: string; view: string; fix: ProposedGuard[]; atFault: string[] };
export type PropertyReply = { outcome: string; view: string };
export type RepairReply = { outcome: string; text: string; changes: ProposedGuard[]; alternatives: ProposedGuard[][]; upload: number | null };
export type Game = { start: Record<string, string>; steps: { transition: string; values: Record<string, string> }[] };
export type Offer = { id: string; name: string; guard: string; values: [string, string][] | null };
export type GameState = {
  inputs: [string, string][];
  played: string[];
  refusal: string | null;
  tokens: [number, string][];
  fired: number | null;
  values: [string, string][];
  offers: Offer[];
  final: boolean;
};
export type Failure = {
  file?: string | null;
  error: { message: string; remedy: string; line?: number; excerpt?: string };
  transition?: string | null;
};
