import { html } from 'lit';

/** Ewald's sphere, with the incident and a scattered beam. */
export const LOGO = html`<svg
  class="logo"
  viewBox="0 0 32 32"
  fill="none"
  stroke="currentColor"
  stroke-width="1.8"
  aria-hidden="true"
>
  <circle cx="15" cy="16" r="12.5" />
  <path d="M27.5 16H15l8-9.6" stroke-linejoin="round" />
  <path d="M27.5 16h0M23 6.4h0" stroke-width="6" stroke-linecap="round" />
</svg>`;
