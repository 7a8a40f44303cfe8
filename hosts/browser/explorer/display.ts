/** How the micrograph is shown: its contrast, its low-pass filter, and what is laid over it. */
import { html, nothing, type TemplateResult } from 'lit';
import type { Picture, ScorePicture } from '../../../ts/report/search/pictures';
import { scoreColour } from './layers';

export interface Display {
  /** From 0 to 1. */
  contrast: number;
  /** 0 for none. */
  lowPassAngstrom: number;
  rings: boolean;
  templates: boolean;
  scoreMap: boolean;
}

export const USUAL_DISPLAY: Display = {
  contrast: 0.3,
  lowPassAngstrom: 20,
  rings: true,
  templates: false,
  scoreMap: false,
};

const LOW_PASS_STOPS = [0, 6, 8, 10, 15, 20, 30, 40, 60, 80, 120];

/** How far from the mean black and white lie. */
export const sdsOf = ({ contrast }: Display): number => 6 * 6 ** -contrast;

/** The filter's period in the picture's cells. A pixel that is not known is taken as 1 Å. */
export function periodCellsOf({ lowPassAngstrom }: Display, { pixelAngstrom, extent, width }: Picture): number {
  return (lowPassAngstrom * width) / ((pixelAngstrom || 1) * extent.width);
}

export const valueOf = ({ target }: Event): number => (target as HTMLInputElement).valueAsNumber;

export function checkbox(label: string, isOn: boolean, set: (isOn: boolean) => void): TemplateResult {
  const onChange = ({ target }: Event): void => set((target as HTMLInputElement).checked);
  return html`<label class="check"><input type="checkbox" .checked=${isOn} @change=${onChange} />${label}</label>`;
}

function scoreKey({ lowest, highest }: ScorePicture): TemplateResult {
  const colours = [0, 0.25, 0.5, 0.75, 1].map(scoreColour).join();
  return html`<span class="score-key">
    Scan’s score ${lowest.toFixed(1)}<i style="background: linear-gradient(90deg, ${colours})"></i>${highest.toFixed(1)}
  </span>`;
}

export function displayControls(
  display: Display,
  offered: { picks: boolean; scores?: ScorePicture },
  change: (changes: Partial<Display>) => void,
): TemplateResult {
  const { picks, scores } = offered;
  const lowPass = display.lowPassAngstrom ? `${display.lowPassAngstrom} Å` : 'off';
  return html`<div class="display">
    <label>
      Contrast
      <input
        type="range"
        max="1"
        step="0.05"
        .value=${String(display.contrast)}
        @input=${(event: Event) => change({ contrast: valueOf(event) })}
      />
    </label>
    <label>
      Low-pass
      <input
        type="range"
        max=${LOW_PASS_STOPS.length - 1}
        .value=${String(LOW_PASS_STOPS.indexOf(display.lowPassAngstrom))}
        aria-valuetext=${lowPass}
        @input=${(event: Event) => change({ lowPassAngstrom: LOW_PASS_STOPS[valueOf(event)] })}
      />
      <span class="reading" aria-hidden="true">${lowPass}</span>
    </label>
    <span class="layers">
      ${picks ? checkbox('Rings', display.rings, (rings) => change({ rings })) : nothing}
      ${picks ? checkbox('Templates', display.templates, (templates) => change({ templates })) : nothing}
      ${scores && checkbox('Score map', display.scoreMap, (scoreMap) => change({ scoreMap }))}
    </span>
    ${scores && display.scoreMap ? scoreKey(scores) : nothing}
  </div>`;
}
