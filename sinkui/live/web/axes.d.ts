type Columns = ArrayLike<number>[];

export declare function extremes(columns: Columns, log: boolean, floor: number, finished: boolean): number[] | null;
export declare function fitRange(columns: Columns, log: boolean, floor: number, finished: boolean): number[] | null;
export declare function steady<Range extends number[] | null>(
  last: number[] | null,
  fitted: Range,
  loosely: boolean,
): Range;
export declare function clockRange(start: number, end: number, log: boolean): number[];
export declare function thin(x: ArrayLike<number>, y: ArrayLike<number>, range: number[], log: boolean): number[];
