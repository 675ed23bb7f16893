// Each host loads Plotly as a plain script, before it makes a player.
declare const Plotly: any;
