import { marked, t } from '@/language/text'

export const STEPS = {
  initialize: {
    verb: marked('Initialize'),
    meaning: marked('Sends the configuration. Nothing is powered yet.'),
    from: ['NEW', 'SAFE', 'ERROR', 'INIT'],
  },
  launch: { verb: marked('Launch'), meaning: marked('Powers the instruments up.'), from: ['INIT'] },
  start: { verb: marked('Start a run'), meaning: marked('Begins to take data.'), from: ['ORBIT'] },
  stop: {
    verb: marked('Stop the run'),
    meaning: marked('Ends the run. The instruments stay powered.'),
    from: ['RUN'],
  },
  land: { verb: marked('Land'), meaning: marked('Powers the instruments down.'), from: ['ORBIT'] },
  interrupt: {
    verb: marked('Interrupt'),
    meaning: marked('Aborts the run, and makes every instrument safe at once.'),
    from: ['launching', 'ORBIT', 'reconfiguring', 'starting', 'RUN', 'stopping'],
  },
}
export type Step = keyof typeof STEPS

const NEXT: Record<string, Step> = {
  NEW: 'initialize',
  SAFE: 'initialize',
  ERROR: 'initialize',
  INIT: 'launch',
  ORBIT: 'start',
  RUN: 'stop',
}

/** The step that leads on from a state. A transition has none. */
export const nextStep = (state: string): Step | undefined => NEXT[state]

/** Those that any of the states allows. */
export const possibleSteps = (states: string[]) =>
  (Object.keys(STEPS) as Step[]).filter((step) => states.some((state) => STEPS[step].from.includes(state)))

const IMPORTANCE_WORDS: Record<string, string> = {
  essential: marked('essential'),
  desired: marked('desired'),
  regular: marked('regular'),
  optional: marked('optional##satellite'),
}

export const importanceWord = (importance: string) => t(IMPORTANCE_WORDS[importance] ?? importance)
