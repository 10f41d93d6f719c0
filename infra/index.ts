// What `pathgate/cdk` exports. Everything here is public, and stays compatible.

export { Pathgate } from './pathgate.ts';
export type { PathgateProps } from './props.ts';
