export declare function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes?: Record<string, unknown>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag];
export declare function setText(node: Node, text: string): void;
export declare function icon(path: string): HTMLElement;
export declare function unpack(value: unknown): any;
export declare function countUpTo(values: ArrayLike<number>, limit: number): number;
export declare function decoded(source: string): Promise<HTMLImageElement>;
export declare function pause(milliseconds: number): Promise<void>;
export declare const whole: (value: number) => string;
export declare function duration(seconds: number): string;
