<?xml version="1.0" encoding="UTF-8"?>
<!-- The data that the built-in cases expect: a cargo bike with its documents, approvals, options and changes.
     It uses the standard model only. -->
<PLM_container xmlns="http://www.omg.org/PLMServices1.0/XMLSchema"
               xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" uid="container" version_id="1.0">

  <!-- Contexts and units -->
  <Application_context uid="design">
    <Application_domain>mechanical design</Application_domain><Life_cycle_stage>design</Life_cycle_stage>
  </Application_context>
  <Application_context uid="planning">
    <Application_domain>process planning</Application_domain><Life_cycle_stage>manufacturing</Life_cycle_stage>
  </Application_context>
  <Application_context uid="electrics">
    <Application_domain>electrical design</Application_domain><Life_cycle_stage>design</Life_cycle_stage>
  </Application_context>
  <Unit uid="each"><Unit_name>each</Unit_name></Unit>
  <Unit uid="mm"><Unit_name>millimetre</Unit_name></Unit>
  <Unit uid="kg"><Unit_name>kilogram</Unit_name></Unit>
  <Unit uid="celsius"><Unit_name>degree Celsius</Unit_name></Unit>
  <Unit uid="kb"><Unit_name>kilobyte</Unit_name></Unit>

  <!-- Organizations and people -->
  <Address uid="works-address">
    <Street_number>12</Street_number><Street>Canal Road</Street><Town>Utrecht</Town><Country>NL</Country>
  </Address>
  <Organization uid="works">
    <Organization_name>Cycle works</Organization_name><Organization_type>company</Organization_type><Id>WORKS</Id>
    <Postal_address>works-address</Postal_address>
    <Person_organization_assignment uid="works-ids">
      <Is_applied_to>bike bike-b bike-b-design hub cap drawing drawing-2 drawing-2-pdf drive-1 drive-2 cargo</Is_applied_to>
      <Role>id owner</Role>
    </Person_organization_assignment>
  </Organization>
  <Organization uid="supplier">
    <Organization_name>Bearing supplier</Organization_name><Organization_type>company</Organization_type>
    <Id>BEARINGS</Id>
    <Alias_identification uid="supplier-alias">
      <Alias_id>V-17</Alias_id><Alias_scope>works</Alias_scope>
    </Alias_identification>
    <Person_organization_assignment uid="supplier-ids">
      <Is_applied_to>bearing bearing-a bearing-design sheet sheet-1 sheet-pdf mid-motor</Is_applied_to>
      <Role>id owner</Role>
    </Person_organization_assignment>
    <Person_organization_assignment uid="supplier-makes">
      <Is_applied_to>hub</Is_applied_to><Role>manufacturer</Role>
    </Person_organization_assignment>
  </Organization>
  <Organization uid="lab">
    <Organization_name>Test laboratory</Organization_name><Organization_type>department</Organization_type><Id>LAB</Id>
    <Person_organization_assignment uid="lab-tests">
      <Is_applied_to>frame</Is_applied_to><Role>test facility</Role>
    </Person_organization_assignment>
  </Organization>
  <Person uid="lead">
    <Person_name>Design lead</Person_name>
    <Person_in_organization uid="lead-at-works">
      <Associated_organization>works</Associated_organization><Role>employee</Role>
      <Date_and_person_organization uid="lead-in-may"><Actual_date>may</Actual_date></Date_and_person_organization>
      <Date_and_person_organization uid="lead-in-september">
        <Actual_date>september</Actual_date>
      </Date_and_person_organization>
      <Person_organization_assignment uid="lead-creates">
        <Is_applied_to>trailer</Is_applied_to><Role>creator</Role>
      </Person_organization_assignment>
    </Person_in_organization>
  </Person>

  <!-- Items. Version B of the bike has a frame and two wheels; a wheel has a hub and spokes; a hub has bearings -->
  <Item uid="bike">
    <Id>BIKE</Id><Name xml:lang="en-US" translations="bike-names">Cargo bike</Name>
    <Description>A long-tail bike for loads of up to 80 kg</Description>
    <Item_version uid="bike-a">
      <Id>A</Id>
      <Item_version_relationship uid="bike-a-to-b">
        <Related>bike-b</Related><Relation_type>sequence</Relation_type>
      </Item_version_relationship>
      <Item_version_relationship uid="bike-a-to-trailer">
        <Related>trailer-a</Related><Relation_type>derivation</Relation_type>
      </Item_version_relationship>
      <Design_discipline_item_definition uid="bike-a-design" xsi:type="Assembly_definition">
        <Id>BIKE-A</Id><Initial_context>design</Initial_context>
        <Item_definition_instance_relationship uid="use-old-frame" xsi:type="Next_higher_assembly">
          <Related>old-frame</Related>
        </Item_definition_instance_relationship>
      </Design_discipline_item_definition>
    </Item_version>
    <Item_version uid="bike-b">
      <Id>B</Id>
      <Design_discipline_item_definition uid="bike-b-design" xsi:type="Assembly_definition">
        <Id>BIKE-B</Id><Additional_context>electrics</Additional_context><Initial_context>design</Initial_context>
        <Item_definition_instance_relationship uid="use-main-frame" xsi:type="Next_higher_assembly">
          <Related>main-frame</Related><Placement>frame-placement</Placement>
        </Item_definition_instance_relationship>
        <Item_definition_instance_relationship uid="use-front-wheel" xsi:type="Next_higher_assembly">
          <Related>front-wheel</Related>
        </Item_definition_instance_relationship>
        <Item_definition_instance_relationship uid="use-rear-wheel" xsi:type="Next_higher_assembly">
          <Related>rear-wheel</Related>
        </Item_definition_instance_relationship>
      </Design_discipline_item_definition>
      <Design_discipline_item_definition uid="bike-b-planning" xsi:type="Assembly_definition">
        <Id>BIKE-B-PLAN</Id><Initial_context>planning</Initial_context>
        <Item_definition_instance_relationship uid="use-planned-stand" xsi:type="Next_higher_assembly">
          <Related>planned-stand</Related>
        </Item_definition_instance_relationship>
      </Design_discipline_item_definition>
    </Item_version>
    <Document_assignment uid="bike-manual">
      <Assigned_document>manual</Assigned_document><Role>description</Role>
    </Document_assignment>
  </Item>
  <Translations uid="bike-names">
    <Translation xml:lang="de-DE">Lastenrad</Translation><Translation xml:lang="fr-FR">Vélo cargo</Translation>
  </Translations>
  <Item uid="frame">
    <Id>FRAME</Id><Name xml:lang="en-US">Frame</Name>
    <Item_version uid="frame-a">
      <Id>A</Id>
      <Design_discipline_item_definition uid="frame-design">
        <Id>FRAME-A</Id><Initial_context>design</Initial_context>
        <Item_instance uid="old-frame" xsi:type="Single_instance"><Id>old frame</Id></Item_instance>
        <Item_instance uid="main-frame" xsi:type="Single_instance"><Id>frame</Id></Item_instance>
        <Simple_property_value uid="frame-finish" xsi:type="Simple_string_value">
          <Value_name>finish</Value_name><Value_type>descriptive</Value_type>
          <Value_specification>powder coated</Value_specification>
        </Simple_property_value>
        <Simple_property_value uid="frame-tubing" xsi:type="Simple_string_value">
          <Value_name>tubing</Value_name><Value_type>descriptive</Value_type>
          <Value_specification>25CrMo4</Value_specification>
        </Simple_property_value>
      </Design_discipline_item_definition>
    </Item_version>
    <Document_assignment uid="frame-drawing">
      <Assigned_document>drawing</Assigned_document><Role>mandatory</Role>
    </Document_assignment>
    <Document_assignment uid="frame-care">
      <Assigned_document>care</Assigned_document><Role>informative</Role>
    </Document_assignment>
  </Item>
  <Item uid="wheel">
    <Id>WHEEL</Id><Name>Wheel</Name>
    <Item_version uid="wheel-a">
      <Id>A</Id>
      <Design_discipline_item_definition uid="wheel-design" xsi:type="Assembly_definition">
        <Id>WHEEL-A</Id><Initial_context>design</Initial_context>
        <Item_instance uid="front-wheel" xsi:type="Single_instance"><Id>front wheel</Id></Item_instance>
        <Item_instance uid="rear-wheel" xsi:type="Single_instance"><Id>rear wheel</Id></Item_instance>
        <Item_instance uid="trailer-wheel" xsi:type="Single_instance">
          <Id>trailer wheel</Id>
          <Configuration uid="trailer-wheel-used">
            <Is_solution_for>cargo-heavy</Is_solution_for><Configuration_type>usage</Configuration_type>
            <Inheritance_type>local</Inheritance_type>
          </Configuration>
        </Item_instance>
        <Simple_property_value uid="wheel-finish" xsi:type="Simple_string_value">
          <Value_name>finish</Value_name><Value_type>descriptive</Value_type>
          <Value_specification>anodized</Value_specification>
        </Simple_property_value>
        <Item_definition_instance_relationship uid="use-wheel-hub" xsi:type="Next_higher_assembly">
          <Related>wheel-hub</Related>
        </Item_definition_instance_relationship>
        <Item_definition_instance_relationship uid="use-spokes" xsi:type="Next_higher_assembly">
          <Related>spokes</Related>
        </Item_definition_instance_relationship>
      </Design_discipline_item_definition>
    </Item_version>
  </Item>
  <Item uid="hub">
    <Id>HUB</Id><Name>Hub</Name>
    <Item_version uid="hub-a">
      <Id>A</Id>
      <Design_discipline_item_definition uid="hub-design" xsi:type="Assembly_definition">
        <Id>HUB-A</Id><Initial_context>design</Initial_context>
        <Item_instance uid="wheel-hub" xsi:type="Single_instance">
          <Id>hub</Id>
          <Manufacturing_configuration uid="hub-units" xsi:type="Serial_configuration">
            <Is_solution_for>for-families</Is_solution_for><Serial_start_number>T-9</Serial_start_number>
          </Manufacturing_configuration>
        </Item_instance>
        <Item_definition_instance_relationship uid="use-bearings" xsi:type="Next_higher_assembly">
          <Related>bearings</Related>
        </Item_definition_instance_relationship>
      </Design_discipline_item_definition>
    </Item_version>
    <Alias_identification uid="hub-alias">
      <Alias_id>S-4410</Alias_id><Alias_scope>supplier</Alias_scope>
    </Alias_identification>
  </Item>
  <Item uid="spoke">
    <Id>SPOKE</Id><Name>Spoke</Name>
    <Item_version uid="spoke-a">
      <Id>A</Id>
      <Item_version_relationship uid="spoke-a-to-b">
        <Related>spoke-b</Related><Relation_type>sequence</Relation_type>
      </Item_version_relationship>
      <Design_discipline_item_definition uid="spoke-a-design">
        <Id>SPOKE-A</Id><Initial_context>design</Initial_context>
      </Design_discipline_item_definition>
    </Item_version>
    <Item_version uid="spoke-b">
      <Id>B</Id>
      <Design_discipline_item_definition uid="spoke-b-design">
        <Id>SPOKE-B</Id><Initial_context>design</Initial_context>
        <Item_instance uid="spokes" xsi:type="Quantified_instance">
          <Id>spokes</Id>
          <Manufacturing_configuration uid="spoke-lot" xsi:type="Lot_configuration">
            <Is_solution_for>for-families</Is_solution_for><Lot_id>L-3</Lot_id><Lot_size>50</Lot_size>
          </Manufacturing_configuration>
          <Quantity>spoke-count</Quantity>
        </Item_instance>
      </Design_discipline_item_definition>
    </Item_version>
  </Item>
  <Item uid="trailer">
    <Id>TRAILER</Id><Name>Trailer</Name><Description>  Folds flat,
    hitch &amp; flag included  </Description>
    <Item_version uid="trailer-a">
      <Id>A</Id>
      <Design_discipline_item_definition uid="trailer-design" xsi:type="Assembly_definition">
        <Id>TRAILER-A</Id><Initial_context>design</Initial_context>
        <Item_definition_instance_relationship uid="use-trailer-wheel" xsi:type="Next_higher_assembly">
          <Related>trailer-wheel</Related>
        </Item_definition_instance_relationship>
      </Design_discipline_item_definition>
      <Product_design uid="for-families"><Product>cargo-family</Product></Product_design>
    </Item_version>
  </Item>
  <Item uid="stand">
    <Id>STAND</Id><Name>Truing stand</Name>
    <Item_version uid="stand-a">
      <Id>A</Id>
      <Design_discipline_item_definition uid="stand-design">
        <Id>STAND-A</Id><Initial_context>planning</Initial_context>
        <Item_instance uid="planned-stand" xsi:type="Single_instance"><Id>stand</Id></Item_instance>
      </Design_discipline_item_definition>
    </Item_version>
  </Item>

  <!-- Two owners give one id to different items -->
  <Item uid="bearing">
    <Id>6001</Id><Name xml:lang="de-DE">Rillenkugellager</Name>
    <Item_version uid="bearing-a">
      <Id>A</Id>
      <Design_discipline_item_definition uid="bearing-design">
        <Id>6001-A</Id><Initial_context>design</Initial_context>
        <Item_instance uid="bearings" xsi:type="Quantified_instance">
          <Id>bearings</Id>
          <Manufacturing_configuration uid="bearing-days" xsi:type="Dated_configuration">
            <Is_solution_for>for-families</Is_solution_for><Start_date>2024-06-03</Start_date>
          </Manufacturing_configuration>
          <Quantity>bearing-count</Quantity>
        </Item_instance>
      </Design_discipline_item_definition>
      <Alias_identification uid="bearing-a-alias">
        <Alias_id>01</Alias_id><Alias_scope>works</Alias_scope>
      </Alias_identification>
    </Item_version>
    <Document_assignment uid="bearing-sheet">
      <Assigned_document>sheet</Assigned_document><Role>description</Role>
    </Document_assignment>
    <Alias_identification uid="bearing-alias">
      <Alias_id>BRG-12</Alias_id><Alias_scope>works</Alias_scope>
    </Alias_identification>
  </Item>
  <Item uid="cap">
    <Id>6001</Id><Name>Valve cap</Name>
    <Item_version uid="cap-a"><Id>A</Id></Item_version>
  </Item>

  <!-- Ids that differ only where one has a star -->
  <Item uid="short-screw">
    <Id>M5*12</Id><Name>Short screw</Name>
    <Item_version uid="short-screw-a"><Id>A</Id></Item_version>
  </Item>
  <Item uid="fine-screw">
    <Id>M5x0.5x12</Id><Name>Fine screw</Name>
    <Item_version uid="fine-screw-a"><Id>A</Id></Item_version>
  </Item>
  <Specific_item_classification uid="parts">
    <Associated_item>bike frame wheel hub spoke trailer bearing cap short-screw fine-screw</Associated_item>
    <Classification_name>part</Classification_name>
  </Specific_item_classification>
  <Specific_item_classification uid="assemblies">
    <Associated_item>bike wheel hub trailer</Associated_item><Classification_name>assembly</Classification_name>
  </Specific_item_classification>
  <Specific_item_classification uid="tools">
    <Associated_item>stand</Associated_item><Classification_name>tool</Classification_name>
  </Specific_item_classification>
  <Property_value uid="spoke-count" xsi:type="Numerical_value">
    <Value_name>quantity</Value_name><Unit_component>each</Unit_component><Value_component>36</Value_component>
  </Property_value>
  <Property_value uid="bearing-count" xsi:type="Numerical_value">
    <Value_name>quantity</Value_name><Unit_component>each</Unit_component><Value_component>2</Value_component>
  </Property_value>

  <!-- Where the frame sits in the bike -->
  <Cartesian_coordinate_space uid="space" xsi:type="Cartesian_coordinate_space_3d">
    <Unit_of_values>mm</Unit_of_values>
  </Cartesian_coordinate_space>
  <Geometric_model uid="bike-model">
    <Is_defined_in>space</Is_defined_in><Model_id>BIKE-B</Model_id>
    <Geometric_model_relationship uid="frame-placement" xsi:type="Geometric_model_relationship_with_transformation">
      <Related>frame-model</Related><Relation_type>placement</Relation_type>
      <Model_placement>frame-move</Model_placement>
    </Geometric_model_relationship>
  </Geometric_model>
  <Geometric_model uid="frame-model"><Is_defined_in>space</Is_defined_in><Model_id>FRAME-A</Model_id></Geometric_model>
  <Transformation uid="frame-move" xsi:type="Explicit_transformation_3d">
    <Local_origin>frame-origin</Local_origin><Axis1>forward</Axis1><Axis3>up</Axis3>
  </Transformation>
  <Cartesian_point uid="frame-origin">
    <Coordinates>420</Coordinates><Coordinates>-12.5</Coordinates><Coordinates>285</Coordinates>
  </Cartesian_point>
  <Direction uid="forward">
    <Direction_ratios>1</Direction_ratios><Direction_ratios>0</Direction_ratios><Direction_ratios>0</Direction_ratios>
  </Direction>
  <Direction uid="up">
    <Direction_ratios>0</Direction_ratios><Direction_ratios>0</Direction_ratios><Direction_ratios>1</Direction_ratios>
  </Direction>

  <!-- Properties -->
  <Property uid="mass" xsi:type="Mass_property"><Id>mass</Id></Property>
  <Property uid="temperature" xsi:type="General_property">
    <Id>temperature limit</Id><Property_type>operating condition</Property_type>
  </Property>
  <Property uid="colour" xsi:type="General_property"><Id>colour</Id><Property_type>appearance</Property_type></Property>
  <Property_value uid="frame-mass" xsi:type="Numerical_value">
    <Value_name>mass</Value_name>
    <Property_value_representation uid="frame-mass-form">
      <Definition>mass</Definition>
      <Property_value_association uid="frame-mass-of" xsi:type="Item_property_association">
        <Described_element>frame-design</Described_element>
      </Property_value_association>
    </Property_value_representation>
    <Unit_component>kg</Unit_component><Significant_digits>2</Significant_digits><Value_component>7.4</Value_component>
  </Property_value>
  <Property_value uid="frame-colour" xsi:type="String_value">
    <Value_name>colour</Value_name>
    <Property_value_representation uid="frame-colour-form">
      <Definition>colour</Definition>
      <Property_value_association uid="frame-colour-of" xsi:type="Item_property_association">
        <Described_element>frame-design</Described_element>
      </Property_value_association>
    </Property_value_representation>
    <Value_specification>moss green</Value_specification>
  </Property_value>
  <Property_value uid="wheel-mass" xsi:type="Numerical_value">
    <Value_name>mass</Value_name>
    <Property_value_representation uid="wheel-mass-form">
      <Definition>mass</Definition>
      <Property_value_association uid="wheel-mass-of" xsi:type="Item_property_association">
        <Described_element>wheel-design</Described_element>
      </Property_value_association>
    </Property_value_representation>
    <Unit_component>kg</Unit_component><Value_component>1.25</Value_component>
  </Property_value>
  <Property_value uid="hub-limit" xsi:type="Numerical_value">
    <Value_name>temperature limit</Value_name>
    <Property_value_representation uid="hub-limit-form">
      <Definition>temperature</Definition>
      <Property_value_association uid="hub-limit-of" xsi:type="Item_property_association">
        <Described_element>hub-design</Described_element>
      </Property_value_association>
    </Property_value_representation>
    <Unit_component>celsius</Unit_component><Value_component>80</Value_component>
  </Property_value>
  <Property_value uid="bearing-limit" xsi:type="Numerical_value">
    <Value_name>temperature limit</Value_name>
    <Property_value_representation uid="bearing-limit-form">
      <Definition>temperature</Definition>
      <Property_value_association uid="bearing-limit-of" xsi:type="Item_property_association">
        <Described_element>bearing-design</Described_element>
      </Property_value_association>
    </Property_value_representation>
    <Unit_component>celsius</Unit_component><Value_component>120</Value_component>
  </Property_value>
  <Property uid="extent" xsi:type="General_property"><Id>bounding box</Id><Property_type>shape</Property_type></Property>
  <Property_value uid="spoke-box" xsi:type="Value_list">
    <Value_name>bounding box</Value_name>
    <Property_value_representation uid="spoke-box-form">
      <Definition>extent</Definition>
      <Property_value_association uid="spoke-box-of" xsi:type="Item_property_association">
        <Described_element>spoke-b-design</Described_element>
      </Property_value_association>
    </Property_value_representation>
    <Values>spoke-x spoke-y spoke-z</Values>
  </Property_value>
  <Property_value uid="spoke-x" xsi:type="Value_range">
    <Value_name>x</Value_name><Unit_component>mm</Unit_component>
    <Upper_limit>1</Upper_limit><Lower_limit>-1</Lower_limit>
  </Property_value>
  <Property_value uid="spoke-y" xsi:type="Value_range">
    <Value_name>y</Value_name><Unit_component>mm</Unit_component>
    <Upper_limit>1</Upper_limit><Lower_limit>-1</Lower_limit>
  </Property_value>
  <Property_value uid="spoke-z" xsi:type="Value_range">
    <Value_name>z</Value_name><Unit_component>mm</Unit_component>
    <Upper_limit>280</Upper_limit><Lower_limit>20</Lower_limit>
  </Property_value>
  <Property_value uid="hub-box" xsi:type="Value_list">
    <Value_name>bounding box</Value_name>
    <Property_value_representation uid="hub-box-form">
      <Definition>extent</Definition>
      <Property_value_association uid="hub-box-of" xsi:type="Item_property_association">
        <Described_element>hub-design</Described_element>
      </Property_value_association>
    </Property_value_representation>
    <Values>hub-x hub-y hub-z</Values>
  </Property_value>
  <Property_value uid="hub-x" xsi:type="Value_range">
    <Value_name>x</Value_name><Unit_component>mm</Unit_component>
    <Upper_limit>15</Upper_limit><Lower_limit>-15</Lower_limit>
  </Property_value>
  <Property_value uid="hub-y" xsi:type="Value_range">
    <Value_name>y</Value_name><Unit_component>mm</Unit_component>
    <Upper_limit>50</Upper_limit><Lower_limit>-50</Lower_limit>
  </Property_value>
  <Property_value uid="hub-z" xsi:type="Value_range">
    <Value_name>z</Value_name><Unit_component>mm</Unit_component>
    <Upper_limit>15</Upper_limit><Lower_limit>-15</Lower_limit>
  </Property_value>

  <!-- Documents. The manual holds the care guide, which holds the chain guide -->
  <Document uid="drawing">
    <Name xml:lang="en-US" translations="drawing-names">Frame drawing</Name><Document_id>DRW-100</Document_id>
    <Document_version uid="drawing-1">
      <Id>1</Id>
      <Document_representation uid="drawing-1-pdf" xsi:type="Digital_document">
        <Id>DRW-100-1-PDF</Id><File>old-file</File>
      </Document_representation>
    </Document_version>
    <Document_version uid="drawing-2">
      <Id>2</Id>
      <Document_representation uid="drawing-2-pdf" xsi:type="Digital_document">
        <Id>DRW-100-2-PDF</Id><Common_location>vault</Common_location><Representation_format>pdf</Representation_format>
        <Size>drawing-size</Size><Content>detailed</Content><File>new-file</File>
      </Document_representation>
      <Document_representation uid="drawing-2-print" xsi:type="Physical_document">
        <Id>DRW-100-2-PRINT</Id><Representation_format>paper</Representation_format><Component>print</Component>
      </Document_representation>
    </Document_version>
  </Document>
  <Translations uid="drawing-names"><Translation xml:lang="de-DE">Rahmenzeichnung</Translation></Translations>
  <Document uid="manual">
    <Name>Owner's manual</Name><Document_id>MAN-1</Document_id>
    <Document_version uid="manual-1">
      <Id>1</Id>
      <Document_representation uid="manual-pdf" xsi:type="Digital_document">
        <Id>MAN-1-PDF</Id>
        <Document_structure uid="manual-care">
          <Related>care-pdf</Related><Relation_type>decomposition</Relation_type>
        </Document_structure>
        <Document_structure uid="manual-drawing">
          <Related>drawing-2-pdf</Related><Relation_type>addition</Relation_type>
        </Document_structure>
      </Document_representation>
    </Document_version>
  </Document>
  <Document uid="care">
    <Name>Care guide</Name><Document_id>MAN-2</Document_id>
    <Document_version uid="care-1">
      <Id>1</Id>
      <Document_representation uid="care-pdf" xsi:type="Digital_document">
        <Id>MAN-2-PDF</Id>
        <Document_structure uid="care-chain">
          <Related>chain-pdf</Related><Relation_type>decomposition</Relation_type>
        </Document_structure>
      </Document_representation>
    </Document_version>
  </Document>
  <Document uid="chain">
    <Name>Chain guide</Name><Document_id>MAN-3</Document_id>
    <Document_version uid="chain-1">
      <Id>1</Id>
      <Document_representation uid="chain-pdf" xsi:type="Digital_document"><Id>MAN-3-PDF</Id></Document_representation>
    </Document_version>
  </Document>
  <Document uid="sheet">
    <Name>Data sheet</Name><Document_id>DS-6001</Document_id>
    <Document_version uid="sheet-1">
      <Id>1</Id>
      <Document_representation uid="sheet-pdf" xsi:type="Digital_document">
        <Id>DS-6001-PDF</Id>
      </Document_representation>
    </Document_version>
    <Alias_identification uid="sheet-alias">
      <Alias_id>EXT-9</Alias_id><Alias_scope>works</Alias_scope>
    </Alias_identification>
  </Document>
  <Specific_document_classification uid="drawings">
    <Associated_document>drawing</Associated_document><Classification_name>drawing</Classification_name>
  </Specific_document_classification>
  <Specific_document_classification uid="manuals">
    <Associated_document>manual care chain</Associated_document><Classification_name>manual</Classification_name>
  </Specific_document_classification>
  <Specific_document_classification uid="public">
    <Associated_document>manual sheet</Associated_document><Classification_name>public</Classification_name>
  </Specific_document_classification>
  <Document_file uid="old-file" xsi:type="Digital_file"><File_id>frame-1.pdf</File_id></Document_file>
  <Document_file uid="new-file" xsi:type="Digital_file">
    <File_id>frame-2.pdf</File_id><Document_file_type>file-type</Document_file_type>
    <External_id_and_location>new-file-place</External_id_and_location><Size>file-size</Size>
    <File_format>pdf-a</File_format><Content>projected</Content>
  </Document_file>
  <Document_file uid="print" xsi:type="Hardcopy"><File_id>print 0042</File_id></Document_file>
  <Document_type_property uid="file-type">
    <Document_type_name>production drawing</Document_type_name>
  </Document_type_property>
  <Document_location_property uid="vault">
    <Location_name>drawing vault</Location_name>
    <External_file_id_and_location uid="new-file-place">
      <External_id>frames/frame-2.pdf</External_id>
    </External_file_id_and_location>
  </Document_location_property>
  <Document_size_property uid="drawing-size"><Page_count>pages</Page_count></Document_size_property>
  <Document_size_property uid="file-size"><File_size>bytes</File_size></Document_size_property>
  <Property_value uid="pages" xsi:type="Numerical_value">
    <Value_name>page count</Value_name><Unit_component>each</Unit_component><Value_component>3</Value_component>
  </Property_value>
  <Property_value uid="bytes" xsi:type="Numerical_value">
    <Value_name>file size</Value_name><Unit_component>kb</Unit_component><Value_component>412</Value_component>
  </Property_value>
  <Document_format_property uid="pdf"><Data_format>PDF</Data_format></Document_format_property>
  <Document_format_property uid="pdf-a"><Data_format>PDF/A-2</Data_format></Document_format_property>
  <Document_format_property uid="paper"><Data_format>paper</Data_format></Document_format_property>
  <Document_content_property uid="detailed"><Detail_level>production level</Detail_level></Document_content_property>
  <Document_content_property uid="projected"><Geometry_type>2D drawing</Geometry_type></Document_content_property>

  <!-- Dates, approvals and effectivities -->
  <Date_time uid="january">
    <Date>2024-01-15</Date>
    <Date_time_assignment uid="bike-a-created">
      <Role>creation</Role><Is_applied_to>bike-a</Is_applied_to>
    </Date_time_assignment>
  </Date_time>
  <Date_time uid="may"><Date>2024-05-06</Date></Date_time>
  <Date_time uid="june">
    <Time>09:30:00</Time><Date>2024-06-03</Date>
    <Date_time_assignment uid="bike-b-created">
      <Role>creation</Role><Is_applied_to>bike-b</Is_applied_to>
    </Date_time_assignment>
  </Date_time>
  <Date_time uid="september">
    <Date>2024-09-20</Date>
    <Date_time_assignment uid="bike-b-updated">
      <Role>update</Role><Is_applied_to>bike-b</Is_applied_to>
    </Date_time_assignment>
  </Date_time>
  <Date_time uid="new-year"><Date>2025-01-01</Date></Date_time>
  <Approval_status uid="approved">
    <Status_name>approved</Status_name>
    <Approval uid="series">
      <Is_applied_to>bike-b</Is_applied_to><Is_approved_by>lead-in-september</Is_approved_by>
      <Actual_date>september</Actual_date><Level>series</Level>
      <Approval_relationship uid="series-needs">
        <Related>prototype</Related><Relation_type>dependency</Relation_type>
      </Approval_relationship>
      <Approval_relationship uid="series-follows">
        <Related>concept</Related><Relation_type>precedence</Relation_type>
      </Approval_relationship>
    </Approval>
    <Approval uid="prototype"><Is_applied_to>bike-b wheel-a</Is_applied_to><Level>prototype</Level></Approval>
  </Approval_status>
  <Approval_status uid="withdrawn">
    <Status_name>withdrawn</Status_name>
    <Approval uid="concept"><Is_applied_to>bike-a</Is_applied_to><Level>concept</Level></Approval>
  </Approval_status>
  <Effectivity uid="launch">
    <Concerned_organization>works</Concerned_organization><Id>EFF-1</Id><Version_id>1</Version_id>
    <Effectivity_context>production</Effectivity_context><Start_definition>january</Start_definition>
    <End_definition>september</End_definition>
    <Effectivity_assignment uid="launch-of-a">
      <Effective_element>bike-a</Effective_element><Role>actual</Role>
      <Effectivity_indication>true</Effectivity_indication>
    </Effectivity_assignment>
  </Effectivity>
  <Effectivity uid="relaunch">
    <Concerned_organization>works</Concerned_organization><Id>EFF-1</Id><Version_id>2</Version_id>
    <Effectivity_context>production</Effectivity_context><Start_definition>september</Start_definition>
    <Effectivity_assignment uid="relaunch-of-b">
      <Effective_element>bike-b</Effective_element><Role>actual</Role>
      <Effectivity_indication>true</Effectivity_indication>
    </Effectivity_assignment>
  </Effectivity>
  <Effectivity uid="service">
    <Concerned_organization>supplier</Concerned_organization><Id>EFF-2</Id><Version_id>1</Version_id>
    <Effectivity_context>spare parts</Effectivity_context><Start_definition>new-year</Start_definition>
    <Effectivity_assignment uid="service-of-b">
      <Effective_element>bike-b</Effective_element><Role>planned</Role>
      <Effectivity_indication>true</Effectivity_indication>
    </Effectivity_assignment>
  </Effectivity>

  <!-- Product classes, their abstract structure and their options -->
  <Product_class uid="cargo">
    <Name xml:lang="en-US" translations="cargo-names">Cargo bikes</Name><Id>CARGO</Id>
    <Class_specification_association uid="cargo-assisted">
      <Association_type>option</Association_type><Associated_specification>assisted</Associated_specification>
    </Class_specification_association>
    <Class_specification_association uid="cargo-heavy">
      <Association_type>option</Association_type><Associated_specification>heavy</Associated_specification>
    </Class_specification_association>
    <Class_structure_relationship uid="cargo-drive">
      <Related>drive-2</Related><Relation_type>realization</Relation_type>
    </Class_structure_relationship>
    <Class_structure_relationship uid="cargo-propel">
      <Related>propel</Related><Relation_type>functionality</Relation_type>
    </Class_structure_relationship>
    <Product_identification uid="cargo-family"><Id>CARGO-FAMILY</Id></Product_identification>
    <Product_identification uid="cargo-courier"><Id>CARGO-COURIER</Id></Product_identification>
  </Product_class>
  <Translations uid="cargo-names"><Translation xml:lang="de-DE">Lastenräder</Translation></Translations>
  <Product_class uid="city">
    <Name>City bikes</Name><Id>CITY</Id>
    <Class_specification_association uid="city-assisted">
      <Association_type>option</Association_type><Associated_specification>assisted</Associated_specification>
    </Class_specification_association>
    <Class_structure_relationship uid="city-light">
      <Related>light</Related><Relation_type>realization</Relation_type>
    </Class_structure_relationship>
  </Product_class>
  <Specification_category uid="equipment">
    <Implicit_exclusive_condition>false</Implicit_exclusive_condition><Id>EQUIPMENT</Id>
    <Description>Optional equipment</Description>
  </Specification_category>
  <Specification uid="assisted"><Id>ASSISTED</Id><Category>equipment</Category><Package>false</Package></Specification>
  <Specification uid="heavy"><Id>HEAVY-DUTY</Id><Category>equipment</Category><Package>true</Package></Specification>
  <Complex_product uid="drive-1" xsi:type="Product_component">
    <Id>DRIVE</Id><Version_id>1</Version_id><Name>Drive</Name><Instance_required>true</Instance_required>
  </Complex_product>
  <Complex_product uid="drive-2" xsi:type="Product_component">
    <Id>DRIVE</Id><Version_id>2</Version_id>
    <Product_structure_relationship uid="drive-motor">
      <Related>motor</Related><Relation_type>decomposition</Relation_type>
    </Product_structure_relationship>
    <Product_structure_relationship uid="drive-propels">
      <Related>propel</Related><Relation_type>functionality</Relation_type>
    </Product_structure_relationship>
    <Name>Drive</Name><Instance_required>true</Instance_required>
  </Complex_product>
  <Complex_product uid="motor" xsi:type="Product_component">
    <Id>MOTOR</Id>
    <Product_structure_relationship uid="motor-sensor">
      <Related>sensor</Related><Relation_type>decomposition</Relation_type>
    </Product_structure_relationship>
    <Name>Motor</Name><Instance_required>true</Instance_required>
  </Complex_product>
  <Complex_product uid="sensor" xsi:type="Product_component">
    <Id>SENSOR</Id><Name>Torque sensor</Name><Instance_required>true</Instance_required>
  </Complex_product>
  <Complex_product uid="light" xsi:type="Product_component">
    <Id>LIGHT</Id><Name>Front light</Name><Instance_required>true</Instance_required>
  </Complex_product>
  <Complex_product uid="propel" xsi:type="Product_function">
    <Id>PROPEL</Id><Name>Propel the bike</Name>
  </Complex_product>
  <Complex_product uid="hub-motor" xsi:type="Technical_solution">
    <Id>HUB-MOTOR</Id><Base_element>motor</Base_element>
    <Configuration uid="hub-motor-used">
      <Is_solution_for>cargo-assisted</Is_solution_for><Configuration_type>usage</Configuration_type>
      <Inheritance_type>local</Inheritance_type>
    </Configuration>
    <Configuration uid="hub-motor-designed">
      <Is_solution_for>cargo-heavy</Is_solution_for><Configuration_type>design</Configuration_type>
      <Inheritance_type>inherited</Inheritance_type>
    </Configuration>
    <Description>A motor in the rear hub</Description>
  </Complex_product>
  <Complex_product uid="mid-motor" xsi:type="Supplier_solution">
    <Id>MID-MOTOR</Id><Base_element>motor</Base_element><Supplier>supplier</Supplier>
  </Complex_product>
  <Complex_product uid="led" xsi:type="Alternative_solution">
    <Id>LED</Id><Base_element>light</Base_element>
    <Configuration uid="led-used">
      <Is_solution_for>city-assisted</Is_solution_for><Configuration_type>usage</Configuration_type>
      <Inheritance_type>exception</Inheritance_type>
    </Configuration>
  </Complex_product>

  <!-- Change management. One change has been made, and one is being looked into -->
  <Work_request uid="thinner-spokes">
    <Id>WR-1</Id><Request_type>cost reduction</Request_type><Status>resolved</Status>
    <Notified_person>lead-in-may</Notified_person><Requestor>lead-in-may</Requestor><Scope>spoke-a</Scope>
  </Work_request>
  <Work_request uid="stiffer-frame">
    <Id>WR-2</Id><Request_type>technical improvement</Request_type><Status>in work</Status>
    <Notified_person>lead-in-september</Notified_person><Requestor>lead-in-september</Requestor><Scope>frame-a</Scope>
  </Work_request>
  <Activity uid="redesign">
    <Activity_type>design change</Activity_type><Id>ACT-1</Id><Status>completed</Status>
    <Resolved_request>thinner-spokes</Resolved_request>
    <Activity_element uid="redesign-input"><Element>spoke-a</Element><Role>input</Role></Activity_element>
    <Activity_element uid="redesign-output"><Element>spoke-b</Element><Role>output</Role></Activity_element>
  </Activity>
  <Activity uid="fatigue-test">
    <Activity_type>test</Activity_type><Id>ACT-2</Id><Status>planned</Status>
    <Resolved_request>stiffer-frame</Resolved_request>
    <Activity_element uid="test-input"><Element>frame-a</Element><Role>input</Role></Activity_element>
  </Activity>
  <Work_order uid="release-order">
    <Is_controlling>redesign</Is_controlling><Id>WO-1</Id><Work_order_type>design release</Work_order_type>
  </Work_order>
  <Work_order uid="test-order">
    <Is_controlling>fatigue-test</Is_controlling><Id>WO-2</Id><Work_order_type>test order</Work_order_type>
  </Work_order>
</PLM_container>
