/** The custom requests about the target and its modules. Types only. */
export interface TargetRequests {
  'antumbra/status': {
    arguments: Record<string, never>;
    response: {
      /** For people: `Dolphin`. */
      target: string;
      address: string;
      gameId?: string;
      /** One round trip, in milliseconds. */
      latency: number;
      accessWhileRunning: boolean;
    };
  };
  /** Writes the stop to a file that `dump` opens. It shows progress, and can be cancelled. */
  'antumbra/saveSnapshot': { arguments: { path: string }; response: void };
  /** The loaded modules and, on request, those of the build that are not. Reads no module's files. */
  'antumbra/modules': {
    arguments: { includeUnloaded?: boolean };
    response: { modules: ModuleSummary[] };
  };
  'antumbra/moduleDetails': {
    arguments: { moduleId: number };
    response: ModuleDetails;
  };
  /** States the whole set of stops on a module's load or unload. `module` is its name or its id. */
  'antumbra/setModuleStops': {
    arguments: { stops: { module: string | number; on: 'load' | 'unload' }[] };
    response: Record<string, never>;
  };
}

export interface ModuleSummary {
  /** A REL's own. Other modules have none, and get a negative number. */
  id: number;
  name: string;
  format: 'REL' | 'RSO' | 'Kamek' | 'program' | 'Gecko';
  loaded: boolean;
  /** Of its header or else its start, while it is loaded: `0x80500000`. */
  address?: string;
  /** Absent where it has no symbols. */
  symbolFile?: string;
}

export interface ModuleDetails extends ModuleSummary {
  /** `address` is absent while it is not loaded. */
  sections: { index: number; name: string; address?: string; size: number; executable: boolean }[];
  /** What it is linked against, apart from itself; id 0 is the main program. Empty while not loaded. */
  imports: { id: number; name: string; loaded: boolean }[];
  /** `DWARF 5`. Absent where it has symbols only. */
  debugInfo?: string;
  /** Its main source file, where that is on this machine. */
  source?: { path: string; line: number };
}
