function names = fields_of(kind)
    % The fields of the protos whose type JSON alone does not tell.
    switch kind
        case 'vector'  % repeated double
            names = {'band', 'density', 'frequency', 'qp', 'qs', 'samples', 'sigma', 'thickness', ...
                     'offsets', 'value', 'values', 'vp', 'vs', 'x', 'y'};
        case 'list'  % any other repeated field
            names = {'blows', 'findings', 'measurements', 'notes', 'profiles', 'shares', 'siteClasses', ...
                     'curves', 'depths', 'dispersion', 'doubts', 'ensemble', 'jobs', 'miniseed', ...
                     'models', 'optimizers', 'peaks', 'plugins', 'positions', 'results', ...
                     'targets', 'traces', 'warnings'};
        case 'free'  % google.protobuf.Struct
            names = {'forwardOptions', 'options', 'optionsSchema', 'processing', 'selection', ...
                     'space', 'shot'};
        case 'number'  % a double that can be NaN
            names = {'a0', 'f0', 'high', 'low', 'misfit'};
    end
end
